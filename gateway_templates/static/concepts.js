// Suggests the thesaurus's concepts in subject inputs, and in inputs that name a concept.

import { offerSuggestions } from "./suggestions.js";

let serial = 0;

async function conceptsFor(typed) {
  const address = new URL("../thesaurus/suggest", import.meta.url);
  address.searchParams.set("q", typed);
  return typed.trim() ? (await fetch(address)).json() : [];
}

function labelOf(concept, lang) {
  return concept.labels[lang] ?? Object.values(concept.labels)[0];
}

function suggestSubjects(input) {
  const field = input.closest("[data-subject]");
  const separator = field.dataset.separator;
  const partsOf = (text) => (separator ? text.split(separator) : [text]).map((part) => part.trim());
  const joined = (parts) => parts.join(`${separator?.trim()} `);
  const offered = new Map();
  input.id = `subject-${serial++}`;
  offerSuggestions(input, field.querySelector("legend").textContent.trim(), async (typed) => {
    const earlier = partsOf(typed);
    const texts = new Map();
    for (const concept of await conceptsFor(earlier.pop())) {
      const text = joined([...earlier, labelOf(concept, input.lang)]);
      if (!texts.has(text)) texts.set(text, concept);
    }
    texts.forEach((concept, text) => offered.set(text, concept));
    return [...texts.keys()];
  });
  // The row's other languages get their labels too, where that overwrites nothing.
  input.addEventListener("suggestion-chosen", () => {
    const { labels } = offered.get(input.value);
    const before = partsOf(input.value).length - 1;
    for (const other of input.closest(".row").querySelectorAll("input[lang]")) {
      const parts = partsOf(other.value).filter(Boolean);
      if (other !== input && labels[other.lang] && parts.length === before) other.value = joined([...parts, labels[other.lang]]);
    }
  });
}

// Two concepts may share a label, so the URI stands after it.
for (const input of document.querySelectorAll("[data-concept]")) {
  offerSuggestions(input, input.labels[0].textContent, async (typed) =>
    (await conceptsFor(typed)).map((concept) => `${labelOf(concept, document.documentElement.lang)} <${concept.uri}>`));
}

for (const field of document.querySelectorAll("[data-subject]")) {
  field.querySelectorAll(".row input").forEach(suggestSubjects);
  field.addEventListener("row-added", (event) => event.target.querySelectorAll("input").forEach(suggestSubjects));
}
