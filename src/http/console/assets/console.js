// Every page works without this; it adds live updates, confirmations and the editor's conveniences.
const REFRESH_MS = 1500;
const FOCUSABLE = "a, button, input, select, summary, [tabindex]";

/** @type {(within: ParentNode, selector: string) => HTMLElement[]} */
const all = (within, selector) => [...within.querySelectorAll(selector)].filter((one) => one instanceof HTMLElement);

/** @type {(box: Element) => boolean} */
const isAtEnd = (box) => box.scrollHeight - box.scrollTop - box.clientHeight < 24;

/** @type {(element: Element) => string} */
const identity = (element) =>
  `${element.tagName} ${element.getAttribute("href")} ${element.closest("form")?.innerHTML} ${element.id}`;

const served = new Map(all(document, "[data-live]").map((region) => [region.dataset.live, region.innerHTML]));

/** @param {HTMLElement} region */
function isInUse(region) {
  const selection = getSelection();
  const isTyping = [...region.querySelectorAll("input")].some(
    (field) => field.type !== "hidden" && (field.value || field === document.activeElement),
  );
  return isTyping || (selection?.isCollapsed === false && region.contains(selection.anchorNode));
}

/**
 * Keeps the focus and each scroll position; output that was at its end stays there.
 * @param {HTMLElement} region
 * @param {HTMLElement} fresh
 */
function replace(region, fresh) {
  const { activeElement } = document;
  const focused = activeElement && region.contains(activeElement) && identity(activeElement);
  const places = all(region, ".scroll").map((box) => ({
    left: box.scrollLeft,
    top: box.scrollTop,
    wasAtEnd: isAtEnd(box),
  }));
  region.replaceChildren(...fresh.childNodes);
  for (const [index, box] of all(region, ".scroll").entries()) {
    const { left = 0, top = 0, wasAtEnd = true } = places[index] ?? {};
    box.scrollTo(left, wasAtEnd && "follow" in box.dataset ? box.scrollHeight : top);
  }
  if (focused)
    all(region, FOCUSABLE)
      .find((one) => identity(one) === focused)
      ?.focus({ preventScroll: true });
}

async function refresh() {
  const began = performance.now();
  if (!document.hidden) {
    const response = await fetch(location.href, {
      headers: { "X-Refresh": "yes" },
      signal: AbortSignal.timeout(30_000),
    }).catch(() => undefined);
    if (response?.redirected) return location.reload();
    const text = response?.ok ? await response.text().catch(() => "") : "";
    for (const warning of all(document, "#offline")) warning.hidden = text !== "";
    for (const fresh of all(new DOMParser().parseFromString(text, "text/html"), "[data-live]")) {
      const name = fresh.dataset.live;
      const [region] = all(document, `[data-live="${name}"]`);
      if (!region || served.get(name) === fresh.innerHTML || isInUse(region)) continue;
      served.set(name, fresh.innerHTML);
      replace(region, fresh);
    }
  }
  // A page that is costly to make is asked for less often.
  setTimeout(refresh, Math.min(30_000, Math.max(REFRESH_MS, 10 * (performance.now() - began))));
}

if ("refresh" in document.body.dataset) setTimeout(refresh, REFRESH_MS / 3);
for (const box of all(document, "[data-follow]")) box.scrollTop = box.scrollHeight;

// In a large diagram, start where the trouble or the work is.
for (const diagram of all(document, ".diagram")) {
  const notable =
    diagram.querySelector(".not-ok") ?? diagram.querySelector(".running") ?? diagram.querySelector(".box");
  const [box, frame] = [notable?.getBoundingClientRect(), diagram.getBoundingClientRect()];
  if (box) diagram.scrollTo(box.x - frame.x - frame.width / 2, box.y - frame.y - frame.height / 2);
}

document.addEventListener("submit", (event) => {
  const form = event.target;
  if (!(form instanceof HTMLFormElement)) return;
  // A double click must not activate twice.
  const isRepeated = event.timeStamp - Number(form.dataset.sentAt) < 2000;
  if (isRepeated || (form.dataset.confirm && !confirm(form.dataset.confirm))) event.preventDefault();
  else if (form.method === "post") form.dataset.sentAt = String(performance.now());
});

document.addEventListener("keydown", (event) => {
  if (event.key !== "/" || document.activeElement?.matches("input, textarea, select")) return;
  event.preventDefault();
  document.getElementById("command")?.focus();
});

for (const editor of all(document, ".editor textarea").filter((one) => one instanceof HTMLTextAreaElement)) {
  editor.addEventListener("input", () => {
    const gutter = editor.previousElementSibling;
    editor.rows = Math.max(editor.rows, editor.value.split("\n").length + 1);
    while (gutter && gutter.children.length < editor.rows) gutter.append(document.createElement("span"));
  });
  for (const fault of all(document, "[data-line]")) {
    fault.addEventListener("click", (event) => {
      event.preventDefault();
      const upToLine = editor.value.split("\n", Number(fault.dataset.line)).join("\n");
      editor.focus({ preventScroll: true });
      editor.setSelectionRange(upToLine.lastIndexOf("\n") + 1, upToLine.length);
      document.getElementById(`line-${fault.dataset.line}`)?.scrollIntoView({ block: "center" });
    });
  }
}
