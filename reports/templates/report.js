"use strict";

// Without this script a link still shows its dialog, through :target.
const root = document.documentElement;
root.classList.add("scripted");

// A page can have a thousand dialogs, so what they all have is added here.
for (const dialog of document.querySelectorAll("dialog")) {
  const heading = dialog.querySelector("h2");
  const form = Object.assign(document.createElement("form"), { method: "dialog" });
  form.append(heading, Object.assign(document.createElement("button"), { textContent: "Close" }));
  dialog.prepend(form);
  dialog.setAttribute("aria-label", heading.textContent);
}

// The tooltip of a crowded cell is how its dialog begins.
for (const link of document.querySelectorAll("#accuracy .dense a")) {
  const dialog = document.getElementById(link.hash.slice(1));
  const error = dialog.querySelector("p").lastChild.textContent;
  link.title = `${link.parentNode.className}:${error}\n${dialog.getAttribute("aria-label")}`;
}

function openDialog(hash) {
  const target = document.getElementById(hash.slice(1));
  if (!(target instanceof HTMLDialogElement)) return false;
  if (!target.open) target.showModal();
  return true;
}

document.addEventListener("click", (event) => {
  const link = event.target.closest("a[href^='#']");
  if (link && openDialog(link.hash)) {
    event.preventDefault();
  } else if (event.target instanceof HTMLDialogElement) {
    const box = event.target.getBoundingClientRect();
    const { clientX: x, clientY: y } = event;
    if (x < box.left || x > box.right || y < box.top || y > box.bottom) event.target.close();
  }
});
addEventListener("hashchange", () => openDialog(location.hash));
openDialog(location.hash);

const theme = document.getElementById("theme");
theme.hidden = false;
theme.addEventListener("click", () => {
  const preferred = matchMedia("(prefers-color-scheme: dark)").matches ? "dark" : "light";
  root.dataset.theme = (root.dataset.theme ?? preferred) === "dark" ? "light" : "dark";
});

const COLOURS = ["0", "1", "2", "3", "4", "5"];

for (const button of document.querySelectorAll(".legend button")) {
  const panel = button.closest(".panel");
  const marks = panel.querySelectorAll(`[data-subject="${button.dataset.subject}"]`);
  const pick = (picked) => () => {
    for (const mark of marks) mark.classList.toggle("picked", picked);
  };
  button.addEventListener("pointerenter", pick(true));
  button.addEventListener("pointerleave", pick(false));
  button.addEventListener("focus", () => pick(button.matches(":focus-visible"))());
  button.addEventListener("blur", pick(false));
  button.addEventListener("click", () => {
    const lit = button.getAttribute("aria-pressed") !== "true";
    const uses = (colour) => panel.querySelectorAll(`button[data-colour="${colour}"]`).length;
    const colour = COLOURS.reduce((best, next) => (uses(next) < uses(best) ? next : best));
    button.setAttribute("aria-pressed", lit);
    pick(false)();
    for (const mark of marks) {
      if (lit) mark.dataset.colour = colour;
      else delete mark.dataset.colour;
      // SVG paints in document order.
      if (lit && mark !== button) mark.parentNode.append(mark);
    }
  });
}
