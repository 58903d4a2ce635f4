// Marking works without this. With it, the page stays where it is.

const form = document.getElementById("marks");
let turn = Promise.resolve();

// One request at a time, since each reply replaces the cookie that holds the list.
function change(fields) {
  turn = turn.then(async () => {
    const request = { method: "POST", body: new URLSearchParams(fields), headers: { Accept: "application/json" } };
    const { marked, full } = await (await fetch(form.action, request)).json();
    if (full) return location.assign(`${form.action}?full=1`);
    for (const button of document.querySelectorAll("button.mark")) {
      button.name = marked.includes(button.value) ? "unmark" : "mark";
      button.firstElementChild.textContent = form.dataset[button.name];
    }
    const link = document.getElementById("my-list");
    if (link) {
      link.hidden &&= !marked.length;
      link.querySelector(".badge").textContent = marked.length;
    }
  }).catch(() => {});
}

form.addEventListener("submit", (event) => {
  event.preventDefault();
  change({ [event.submitter.name]: event.submitter.value });
});
// A page that Back brings out of the browser's memory knows nothing of what was marked since.
addEventListener("pageshow", (event) => {
  if (event.persisted || performance.getEntriesByType("navigation")[0]?.type === "back_forward") change({});
});

const printButton = document.getElementById("print");
if (printButton) {
  printButton.hidden = false;
  printButton.addEventListener("click", () => print());
}
