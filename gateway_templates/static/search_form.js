// The fielded form works without this. With it, the two "Show fields" buttons change the form in place,
// and what is typed survives Back and a change of language.

import { offerSuggestions } from "./suggestions.js";

const form = document.getElementById("fielded");
let latest = 0;

async function showFields(button) {
  const turn = ++latest;
  const address = `${form.action}?${new URLSearchParams(new FormData(form, button))}`;
  const response = await fetch(address).catch(() => null);
  const html = response?.ok ? await response.text() : null;
  if (turn !== latest) return;
  if (html === null) return location.assign(address);

  const fresh = new DOMParser().parseFromString(html, "text/html");
  // The reader may have gone on typing or ticking while the answer was on its way.
  const now = new FormData(form);
  for (const input of fresh.querySelectorAll("#fields input")) {
    if (now.has(input.name)) input.value = now.get(input.name);
  }
  for (const box of fresh.querySelectorAll("#collections input")) {
    box.checked = now.getAll("collection").includes(box.value);
  }
  for (const part of ["#fields", "#collections", "#shown", ".languages"]) {
    document.querySelector(part)?.replaceChildren(...fresh.querySelector(part).childNodes);
  }
  form.dataset.show = button.value;
  remember();
  addSuggestions();
}

// Puts the form's content into the page's own address and into the language links. Browsers restore neither inputs
// that a script has made nor those with suggestions, so Back has to get them from the server.
function remember() {
  const query = new URLSearchParams([...new FormData(form)].filter(([, value]) => value));
  query.set("show", form.dataset.show);
  history.replaceState(null, "", `${form.action}?${query}`);
  for (const link of document.querySelectorAll(".languages a")) {
    query.set("lang", link.hreflang);
    link.search = query;
  }
}

function addSuggestions() {
  for (const input of form.querySelectorAll("input[data-field]")) {
    offerSuggestions(input, form.dataset.suggestionsLabel, async (typed) => {
      const query = new URLSearchParams({ field: input.dataset.field, q: typed });
      for (const name of new FormData(form).getAll("collection")) query.append("collection", name);
      const response = await fetch(`${form.dataset.suggest}?${query}`);
      return (await response.json())[1];
    });
  }
}

form.addEventListener("submit", (event) => {
  if (event.submitter?.name !== "show") return remember();
  event.preventDefault();
  showFields(event.submitter);
});
form.addEventListener("change", remember);
form.addEventListener("focusout", remember);
addSuggestions();
