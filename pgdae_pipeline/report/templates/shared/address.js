// The choices stand in the page's address, so that a reload or a link keeps them.

const addressed = Object.fromEntries(new URLSearchParams(location.search));

const addressOf = (choices) => `?${new URLSearchParams(Object.entries(choices).filter(([, value]) => value))}`;

function remember(choices) {
  try {
    history.replaceState(null, "", addressOf(choices) + location.hash);
  } catch {
    // A preview in a sandbox may not have an address to change.
  }
}

/** A real address, for a new tab or a mail. A plain click goes there without loading the page again. */
function choiceLink(choices, section, text) {
  return link(`${addressOf(choices)}#${section}`, text, (event) => {
    if (event.ctrlKey || event.metaKey || event.shiftKey) return;
    event.preventDefault();
    choose(choices).then(() => byId(section).scrollIntoView());
  });
}

const planLink = ({ instance, method }) => choiceLink({ instance, method }, "answer", instance);

/** Plain text for an item that the page has left out. */
function itemLink({ instance, method, choosable }, item) {
  return choosable.has(item) ? choiceLink({ instance: instance.instance, method, item }, "one-item", item) : item;
}

function itemCell(plan, { item, description }) {
  return element("span", "", itemLink(plan, item), description ? element("small", "", description) : null);
}
