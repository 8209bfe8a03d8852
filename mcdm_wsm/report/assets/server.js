// What both served pages share: calls to the server, the progress of a job, solving, and saving.

// A solve starts once the reader has paused for so many milliseconds.
const SOLVE_DELAY = 400;
const NEWS_DELAY = 2000;
const MOST_LISTED = 50;

const GONE =
  "the server does not answer. If it was started again, open the new address that it printed";

async function request(path, body, method = body ? "POST" : "GET") {
  const headers = { "Content-Type": "application/json" };
  const response = await fetch(path, { method, headers, body: JSON.stringify(body) }).catch(() => {
    throw new Error(GONE);
  });
  if (response.ok) return response;
  const { problem = "the server met an error" } = await response.json().catch(() => ({}));
  throw new Error(problem);
}

const call = async (...parts) => (await request(...parts)).json();

// Sentences on a job that waits or runs. They change seldom, since a screen reader speaks them.
const progressText = ({ state, ahead }, doing) =>
  state === "waiting" && ahead
    ? `Waiting for ${ahead === 1 ? "one other request" : `${ahead} other requests`}…`
    : doing;

// A line that shows one job at a time, with its progress and a button that cancels it.
function jobLine(data, id) {
  const text = element("span", { role: "status" });
  const bar = element("progress", { max: data.served.timeLimit, ariaLabel: "Time used" });
  const clock = element("small", { className: "aside" });
  const button = element("button", { type: "button" });
  const node = element("div", { id, className: "job on-screen" }, text, bar, clock, button);
  let current = null;

  // `action` is the text of the button and what it does.
  function say(state, sentence, action) {
    const hadFocus = document.activeElement === button;
    node.dataset.state = state;
    if (text.textContent !== sentence) text.textContent = sentence;
    bar.hidden = clock.hidden = state !== "running";
    button.hidden = !action;
    if (action) [button.textContent, button.onclick] = action;
    else if (hadFocus) Object.assign(node, { tabIndex: -1 }).focus({ preventScroll: true });
  }

  function cancel(job) {
    job.cancelled = true;
    if (job.id) call(`jobs/${job.id}`, undefined, "DELETE").catch(() => {});
  }

  async function follow(job, path, body, doing) {
    const action = ["Cancel", () => cancel(job)];
    say("waiting", doing, action);
    let progress = await call(path, body);
    job.id = progress.id;
    if (job.cancelled) cancel(job);
    while (["waiting", "running"].includes(progress.state) && job === current) {
      say(progress.state, job.cancelled ? "Cancelling…" : progressText(progress, doing), action);
      bar.value = progress.seconds;
      clock.textContent = `${Math.floor(progress.seconds)} of at most ${number(bar.max)} s`;
      progress = await call(`jobs/${job.id}`);
    }
    return progress;
  }

  function drop() {
    if (current) cancel(current);
    current = null;
    say("idle", "");
  }

  // Runs a job in place of any earlier one. If it does not reach `done`, the line says why.
  async function run(path, body, doing, done, retry = () => run(path, body, doing, done)) {
    if (current) cancel(current);
    const job = (current = {});
    const { state, result, problem } = await follow(job, path, body, doing).catch((error) => ({
      state: "failed",
      problem: error.message,
    }));
    if (job !== current) return;
    current = null;
    if (state === "done") {
      say("idle", "");
      await done(result);
    } else {
      const sentence = state === "failed" ? `That did not work: ${problem}.` : "Cancelled.";
      say(state, sentence, ["Try again", retry]);
    }
  }

  say("idle", "");
  return { node, run, say, drop };
}

// Solves the query that `wanted(state)` gives, which is null if the plans at hand settle it.
function solvingLine(data, solved, store, wanted) {
  const line = jobLine(data, "solving");
  let [asked, timer] = [null, 0];

  function showAnswer(query) {
    const { status, gain } = solved.get(query);
    if (status === "undecided" || (status === "found" && gain !== 0))
      line.say("done", "The solve ended without proof that this is the best answer.", [
        "Solve further",
        () => solve(query, true),
      ]);
    else line.say("done", "This answer comes from solving the model.");
  }

  function solve(query, again) {
    line.run("solve", { query, again }, "Solving the model…", async (answer) => {
      solved.add(answer);
      showAnswer(query);
      await store.update({});
    });
  }

  function show(state) {
    const query = wanted(state);
    const key = query && queryKey(query);
    if (key === asked) return;
    asked = key;
    clearTimeout(timer);
    line.drop();
    if (!query) return;
    if (solved.get(query)) return showAnswer(query);
    line.say("waiting", "Solving the model…");
    timer = setTimeout(() => solve(query, false), SOLVE_DELAY);
  }
  return { node: line.node, show };
}

// Fetches the earlier answers to some queries. A page that gets none still works.
async function lookUp(solved, queries) {
  const missing = queries.filter((query) => !solved.get(query));
  if (missing.length)
    (await call("lookup", { queries: missing }).catch(() => [])).forEach(solved.add);
}

// The line below the title, which says what this page can do and saves it.
function serverBar(data, store, shownQueries) {
  const problem = element("span", { id: "server-problem", className: "worse", role: "status" });

  async function save() {
    try {
      const response = await request("report", { queries: shownQueries(), view: store.address() });
      saveFile("report.html", await response.blob());
    } catch (error) {
      problem.textContent = `Not saved: ${error.message}.`;
    }
  }

  const text = sentences(
    "This page can solve the model: set a limit, and it looks for the best plan there is.",
    !data.served.kept && "What it finds is lost when the server stops, unless you save it.",
  );
  byId("trust").after(
    element(
      "div",
      { id: "server", className: "controls on-screen" },
      element("span", {}, text),
      element("button", { id: "save", onclick: save }, "Save as a file"),
      problem,
    ),
  );
  for (const node of document.querySelectorAll(".others"))
    node.textContent = "to show this view to others";
}

// Calls the listeners now and whenever any reader has changed what all share.
// Gives a function that asks the server at once.
async function followNews(...listeners) {
  let [edition, trouble, last] = ["", "", null];

  async function fetchNews() {
    try {
      const news = await call(`news?known=${edition}`);
      if (news.edition !== edition) {
        [edition, trouble] = [news.edition, news.problem];
        await Promise.all(listeners.map((listener) => listener(news)));
      }
      byId("server-problem").textContent = trouble;
    } catch (error) {
      byId("server-problem").textContent = `${capitalised(error.message)}.`;
    }
  }

  // One request at a time, so that an older reply cannot follow a newer one.
  const refresh = () => (last = Promise.resolve(last).then(fetchNews));
  const repeat = () => setTimeout(() => refresh().then(repeat), NEWS_DELAY);
  await refresh();
  repeat();
  return refresh;
}

// The list of all that readers have solved. `describe` gives the words for a query and a result.
function solvedList(describe, open) {
  const [summary, list] = [element("summary"), element("ul")];
  const node = element(
    "details",
    { id: "solved", className: "on-screen", hidden: true },
    summary,
    list,
  );
  const RESULTS = {
    impossible: "the solve gave no plan",
    undecided: "none found in time",
    unbounded: "no best plan",
  };
  let count = MOST_LISTED;

  function entry(answer) {
    const [asked, found] = describe(answer);
    const button = element("button", { onclick: () => open(answer.query) }, capitalised(asked));
    return element("li", {}, button, element("small", {}, RESULTS[answer.status] ?? found()));
  }

  function show({ solved }) {
    const focused = [...list.querySelectorAll("button")].indexOf(document.activeElement);
    function onclick() {
      count += MOST_LISTED;
      show({ solved });
    }
    node.hidden = !solved.length;
    summary.textContent = `Solved so far, by all readers (${whole(solved.length)})`;
    list.replaceChildren(...solved.slice(-count).reverse().map(entry));
    if (solved.length > count)
      list.append(element("li", {}, element("button", { onclick }, "Show earlier ones")));
    list.querySelectorAll("button")[focused]?.focus({ preventScroll: true });
  }
  return { node, show };
}
