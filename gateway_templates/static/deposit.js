// Conveniences only: the forms work without them.

for (const button of document.querySelectorAll("[data-more]")) {
  const field = button.closest("fieldset");
  const blank = field.querySelector(".row").cloneNode(true);
  button.hidden = false;
  button.addEventListener("click", () => {
    const row = blank.cloneNode(true);
    const controls = row.querySelectorAll("input, select, textarea");
    for (const control of controls) control.value = "";
    field.querySelector(".notes").before(row);
    row.dispatchEvent(new Event("row-added", { bubbles: true }));
    controls[0].focus();
  });
}

for (const input of document.querySelectorAll("input[type=file]")) {
  input.addEventListener("change", () => {
    const file = input.files[0];
    // The upload's own header cannot tell a quotation mark from "%22".
    input.form.elements.name.value = file?.name ?? "";
    const limit = document.getElementById("file-limit").textContent;
    input.setCustomValidity(file?.size > Number(input.dataset.limit) ? limit : "");
  });
}

// A second click, while the first is on its way, would find the step already taken.
let sentAt = -Infinity;
addEventListener("pageshow", () => { sentAt = -Infinity; });
document.addEventListener("submit", (event) => {
  if (event.timeStamp - sentAt < 2000) event.preventDefault();
  else sentAt = event.timeStamp;
});

// The language links post the form, which then comes back in that language with what was typed.
const cameBack = performance.getEntriesByType("navigation")[0]?.type !== "navigate";
let typedIn = (cameBack || document.getElementById("was-posted")) && document.querySelector("form[data-typed]");
document.addEventListener("input", (event) => { typedIn = event.target.closest("form[method=post]") ?? typedIn; });
for (const link of document.querySelectorAll(".languages a[hreflang]")) {
  link.addEventListener("click", (event) => {
    if (!typedIn) return;
    event.preventDefault();
    const address = new URL(typedIn.getAttribute("action"), location);
    address.searchParams.set("lang", link.hreflang);
    typedIn.setAttribute("action", address);
    typedIn.enctype = "application/x-www-form-urlencoded"; // so that no chosen file is sent
    if (typedIn.dataset.typed !== "question") {
      typedIn.prepend(Object.assign(document.createElement("input"), { type: "hidden", name: "resume", value: "yes" }));
    }
    typedIn.submit();
  });
}

document.querySelector("[aria-invalid=true]")?.focus();
