// The one place that holds what the reader has set, and keeps it in the page's address.
//
// A `view` is plain data. A page says how to `write` one as pairs of texts and how to `read` it
// back, and may `derive` from it the state that its parts show. Parts change it only by `update`.

// Browsers refuse to change the address as often as a slider moves.
const ADDRESS_DELAY = 150;

function createStore({ initial, read, write, derive = (view) => view }) {
  const [parts, menus] = [[], new Map()];
  let view, choices, state;

  const encoded = (some) => String(new URLSearchParams(write(some)));

  function readAddress() {
    const params = new URLSearchParams(location.hash.slice(1));
    const pairs = [...params];
    const isChoice = ([key]) => key.startsWith("show.");
    choices = new Map(pairs.filter(isChoice));
    view = pairs.every(isChoice) ? initial : read(params);
  }

  function address() {
    const own = encoded(view) === encoded(initial) ? [] : write(view);
    return String(new URLSearchParams([...own, ...choices]));
  }

  function writeAddress() {
    const hash = address();
    if (hash !== location.hash.slice(1)) history.replaceState(null, "", `#${hash}`);
  }

  function showChoice(key, { menu, usual }) {
    menu.value = choices.get(key) ?? usual;
    if (menu.selectedIndex < 0) menu.value = usual;
  }

  function show() {
    state = derive(view);
    menus.forEach((entry, key) => showChoice(key, entry));
    return Promise.all(parts.map((part) => part(state)));
  }

  const writeSoon = settled(writeAddress, ADDRESS_DELAY);

  function update(changes) {
    view = { ...view, ...changes };
    writeSoon();
    return show();
  }

  function readAgain() {
    readAddress();
    return show();
  }

  readAddress();
  addEventListener("hashchange", readAgain);
  whenResized(show);
  return {
    get view() {
      return view;
    },
    update,
    address,
    readAgain,
    // Adds parts: functions that show the state, now and after each change.
    watch(...more) {
      parts.push(...more);
      return show();
    },
    // Keeps the choice of a menu, such as that of a chart's axis, with the view.
    keep(name, menu) {
      const [key, entry] = [`show.${name}`, { menu, usual: menu.value }];
      menus.set(key, entry);
      showChoice(key, entry);
      menu.onchange = () => {
        if (menu.value === entry.usual) choices.delete(key);
        else choices.set(key, menu.value);
        update({});
      };
    },
    reset() {
      [view, choices] = [initial, new Map()];
      return update({});
    },
  };
}

// A number in an address, or null for anything else.
function addressNumber(text) {
  return text?.trim() && Number.isFinite(Number(text)) ? Number(text) : null;
}
