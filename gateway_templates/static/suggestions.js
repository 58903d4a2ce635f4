// An ARIA combobox. A <datalist> would hide "Πετράκη" from a reader who typed "πετρακ" or "petrak".

const PAUSE_MS = 150;

export function offerSuggestions(input, label, lookUp) {
  const list = document.createElement("ul");
  Object.assign(list, { id: `${input.id}-suggestions`, className: "suggestions plain", hidden: true });
  list.setAttribute("role", "listbox");
  list.setAttribute("aria-label", label);
  input.after(list);
  input.autocomplete = "off";
  input.setAttribute("role", "combobox");
  input.setAttribute("aria-autocomplete", "list");
  input.setAttribute("aria-controls", list.id);
  let active = -1;
  let timer;

  function show(headings) {
    list.replaceChildren(...headings.map((heading, place) => {
      const option = document.createElement("li");
      Object.assign(option, { id: `${list.id}-${place}`, textContent: heading, dir: "auto" });
      option.setAttribute("role", "option");
      return option;
    }));
    list.hidden = !headings.length;
    input.setAttribute("aria-expanded", !list.hidden);
    activate(-1);
  }

  function activate(place) {
    active = place;
    [...list.children].forEach((option, at) => option.setAttribute("aria-selected", at === place));
    if (place < 0) input.removeAttribute("aria-activedescendant");
    else input.setAttribute("aria-activedescendant", list.children[place].id);
  }

  function choose(option) {
    input.value = option.textContent;
    input.dispatchEvent(new Event("suggestion-chosen"));
    show([]);
  }

  input.addEventListener("input", () => {
    clearTimeout(timer);
    timer = setTimeout(async () => {
      const typed = input.value;
      const headings = typed.trim() ? await lookUp(typed).catch(() => []) : [];
      if (typed === input.value && document.activeElement === input) show(headings);
    }, PAUSE_MS);
  });
  input.addEventListener("keydown", (event) => {
    if (list.hidden || event.isComposing) return;
    const count = list.children.length;
    if (event.key === "ArrowDown") activate((active + 1) % count);
    else if (event.key === "ArrowUp") activate(active < 1 ? count - 1 : active - 1);
    else if (event.key === "Enter" && active >= 0) choose(list.children[active]);
    else if (event.key === "Escape") show([]);
    else return;
    event.preventDefault();
  });
  input.addEventListener("blur", () => show([]));
  // Not "click": the input would lose the focus, and the list close, before it came.
  list.addEventListener("mousedown", (event) => {
    event.preventDefault();
    if (event.target !== list) choose(event.target);
  });
  show([]);
}
