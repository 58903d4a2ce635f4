// The fielded form works without this. With it, the two "Show fields" buttons change the form in place.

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
  history.replaceState(null, "", address);
  addSuggestions();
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
  if (event.submitter?.name !== "show") return;
  event.preventDefault();
  showFields(event.submitter);
});
addSuggestions();
