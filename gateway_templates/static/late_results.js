// Follows the link that waits for slow collections, and puts the whole list in the place of the one shown.

const link = document.getElementById("wait");
const shown = document.getElementById("found");
const path = (anchor) => anchor.getAttribute("href")?.split("?")[0];

async function addLateResults() {
  const reply = await fetch(link.href);
  const whole = new DOMParser().parseFromString(await reply.text(), "text/html").getElementById("found");
  if (!whole) return; // the link leads to the page that says why
  const focused = shown.contains(document.activeElement) && document.activeElement;
  const marks = document.getElementById("marks");
  if (marks) whole.querySelector("#marks")?.replaceWith(marks); // another script listens to it
  shown.replaceChildren(...whole.childNodes);
  const heading = shown.querySelector("h1");
  const count = heading.textContent;
  heading.setAttribute("aria-live", "polite");
  setTimeout(() => (heading.textContent = count), 100); // a screen reader tells only of a change
  const isSame = (one) => one.id === focused.id && one.value === focused.value && path(one) === path(focused);
  if (focused) [...shown.querySelectorAll(focused.localName)].find(isSame)?.focus();
}

if (link && shown) addLateResults().catch(() => {}); // the link is still there
