// Sends what the user does to the server, and merges the server's HTML into the page.
// The page is merged, not replaced, so that focus, scrolling and a held slider survive.
"use strict";

const waiting = [];
const unsent = new WeakSet(); // Controls that hold something the server has not been given yet.
const fetching = new Set(); // Download buttons that were pressed before their file existed.
let sent = 0;
let answered = 0;
let held = null;
let revealing = null;
let lastTick = null;

// One action is under way at a time, so a slider skips to its latest value instead of lagging.
function send(control, value, live) {
  if (live && waiting.at(-1)?.control === control) waiting.pop();
  waiting.push({ control, value });
  sendNext();
}

function sendNext() {
  if (sent === answered && waiting.length) {
    Shiny.setInputValue("action", { ...waiting.shift(), number: ++sent }, { priority: "event" });
  }
  document.body.classList.toggle("busy", sent !== answered);
}

function sendForm(form, button) {
  const values = {};
  for (const field of form.querySelectorAll("[name]")) {
    unsent.delete(field);
    if (field.type === "submit" && field !== button) continue;
    if (field.type === "checkbox") {
      values[field.name] ??= [];
      if (field.checked) values[field.name].push(field.value);
    } else values[field.name] = field.value;
  }
  for (const finder of form.querySelectorAll("input[type=search]")) finder.value = "";
  send(form.dataset.act, values);
}

function say(text) {
  const message = document.getElementById("message");
  message.textContent = text;
  message.hidden = !text;
}

async function upload(files) {
  if (!files.length) return;
  const limit = Number(document.getElementById("app").dataset.uploadLimit);
  if (files.reduce((sum, file) => sum + file.size, 0) > limit) {
    return say(`An upload may hold ${limit / 1e9} GB. Split it, or start the app on the file.`);
  }
  const body = new FormData();
  for (const file of files) body.append("files", file);
  say("Uploading…");
  try {
    await fetch("upload", { method: "POST", body });
    say("");
  } catch {
    say("The upload failed. Choose files, not a folder, and check that the app is running.");
  }
}

const isLive = (element) => element.type === "range" || "live" in element.dataset;

// The search box of a list of tick boxes only hides some of them, and tells the server nothing.
function narrow(finder) {
  const sought = finder.value.trim().toLowerCase();
  for (const label of finder.closest("fieldset").querySelectorAll(".tick")) {
    label.hidden = !label.textContent.toLowerCase().includes(sought);
  }
}

const shownTicks = (element) => [
  ...element.closest("fieldset").querySelectorAll(".tick:not([hidden]) input"),
];

function setTicks(boxes, checked) {
  for (const box of boxes) {
    box.checked = checked;
    unsent.add(box);
  }
}

// "All" and "None" set the boxes that are shown. A click with Shift sets those since the last click.
document.addEventListener("click", ({ target, shiftKey }) => {
  if (target.dataset.ticks) setTicks(shownTicks(target), target.dataset.ticks === "all");
  if (!target.matches(".ticks input")) return;
  const boxes = shownTicks(target);
  const [from, to] = [boxes.indexOf(lastTick), boxes.indexOf(target)].sort((a, b) => a - b);
  if (shiftKey && from >= 0) setTicks(boxes.slice(from, to + 1), target.checked);
  lastTick = target;
});

document.addEventListener("input", ({ target }) => {
  if (target.type === "search") narrow(target);
  else if (isLive(target)) send(target.dataset.act, target.value, true);
  else unsent.add(target);
});

document.addEventListener("change", ({ target }) => {
  if (target.type === "file") {
    upload([...target.files]).then(() => (target.value = ""));
  } else if (target.dataset.act && !isLive(target)) {
    unsent.delete(target);
    revealing = target.dataset.reveals ?? null;
    send(target.dataset.act, target.type === "checkbox" ? target.checked : target.value);
  } else if (target.form && "atOnce" in target.form.dataset) sendForm(target.form);
});

// A box that is left as it was found raises no change, and would otherwise stay marked.
document.addEventListener("focusout", ({ target }) => {
  if (!target.form || "atOnce" in target.form.dataset) unsent.delete(target);
});

document.addEventListener("submit", (event) => {
  event.preventDefault();
  if (!("atOnce" in event.target.dataset)) sendForm(event.target, event.submitter);
});

document.addEventListener("click", ({ target }) => {
  const button = target.closest("button[data-act]");
  if (!button) return;
  if ("fetches" in button.dataset) fetching.add(button.id);
  revealing = button.dataset.reveals ?? null;
  send(button.dataset.act, null);
});

document.addEventListener("keydown", (event) => {
  const key = event.key?.toLowerCase();
  if (key === "enter" && event.target.type === "search") event.preventDefault();
  if (!(event.ctrlKey || event.metaKey) || ["text", "search"].includes(event.target.type)) return;
  if (key !== "z" && key !== "y") return;
  event.preventDefault();
  send(JSON.stringify([key === "y" || event.shiftKey ? "redo" : "undo"]), null);
});

document.addEventListener("pointerdown", ({ target }) => (held = target.type === "range" && target));
for (const name of ["pointerup", "pointercancel"]) {
  document.addEventListener(name, () => (held = null));
}
document.addEventListener("dragover", (event) => event.preventDefault());
document.addEventListener("drop", (event) => {
  event.preventDefault();
  upload([...event.dataTransfer.files]);
});

// An option may be called "id", and a box of that name hides its form's own property.
const idOf = (node) => node?.getAttribute?.("id") ?? node?.getAttribute?.("data-key");

function mergeChildren(old, fresh) {
  const byId = new Map([...old.children].filter(idOf).map((child) => [idOf(child), child]));
  const wanted = new Set([...fresh.children].map(idOf));
  for (const [id, child] of byId) if (!wanted.has(id)) child.remove();
  let place = old.firstChild;
  const removePlace = () => {
    const gone = place;
    place = place.nextSibling;
    gone.remove();
  };
  for (const node of [...fresh.childNodes]) {
    const match = idOf(node) ? byId.get(idOf(node)) : idOf(place) ? null : place;
    if (match?.nodeName !== node.nodeName) {
      old.insertBefore(node, place);
      continue;
    }
    // What stands before the match is removed, since moving the match would take its focus away.
    while (place && place !== match && !idOf(place)) removePlace();
    if (place === match) place = place.nextSibling;
    else old.insertBefore(match, place);
    merge(match, node);
  }
  while (place) removePlace();
}

function merge(old, fresh) {
  if (old.nodeType !== Node.ELEMENT_NODE) {
    if (old.nodeValue !== fresh.nodeValue) old.nodeValue = fresh.nodeValue;
    return;
  }
  if (old === held || (old.type === "search" && fresh.type === "search")) return;
  const { value, checked } = fresh;
  const [typed, ticked] = [old.value, old.checked];
  for (const { name } of [...old.attributes]) {
    if (name !== "open" && !fresh.hasAttribute(name)) old.removeAttribute(name);
  }
  for (const { name, value: text } of fresh.attributes) {
    if (name !== "open" && old.getAttribute(name) !== text) old.setAttribute(name, text);
  }
  mergeChildren(old, fresh);
  if (!old.matches("input:not([type=file], [type=hidden]), select")) return;
  // The server's value is out of date while the user types, or while an action is under way.
  const settled = !unsent.has(old) && sent === answered && !waiting.length;
  if (old.type === "checkbox") old.checked = settled ? checked : ticked;
  else if (old.value !== (settled ? value : typed)) old.value = settled ? value : typed;
}

function draw(screen, html) {
  const template = document.createElement("template");
  template.innerHTML = html;
  const step = screen.querySelector("main")?.id;
  const focused = document.activeElement;
  const asking = screen.querySelector("[data-takes-focus]");
  const told = document.getElementById("told")?.textContent;
  mergeChildren(screen, template.content);
  screen.querySelectorAll("input[type=search]").forEach(narrow);
  const telling = document.getElementById("told");
  if (telling && telling.textContent !== told) telling.scrollIntoView({ block: "nearest" });
  if (screen.querySelector("main").id !== step) window.scrollTo(0, 0);
  if (!focused.isConnected && focused.id) document.getElementById(focused.id)?.focus();
  if (!asking) screen.querySelector("[data-takes-focus]")?.focus();
  if (sent !== answered || waiting.length) return;
  for (const id of fetching) {
    const element = document.getElementById(id);
    if (element?.href) element.click();
    if (element?.href || !screen.querySelector("#runs > *")) fetching.delete(id);
  }
  const revealed = revealing && document.getElementById(revealing);
  if (revealed && !revealed.querySelector("[aria-busy=true]")) {
    revealed.scrollIntoView({ block: "nearest" });
    revealing = null;
  }
}

class Screen extends Shiny.OutputBinding {
  find(scope) {
    return $(scope).find(".screen");
  }

  renderValue(screen, update) {
    answered = update.answered;
    draw(screen, update.html);
    sendNext();
  }
}

Shiny.outputBindings.register(new Screen(), "icframe.screen");
$(document).on("shiny:disconnected", () => {
  document.getElementById("screen").inert = true;
  say("The connection to the app has ended. If the app is still running, reload this page.");
});
