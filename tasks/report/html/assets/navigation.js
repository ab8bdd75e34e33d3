// Going to a site's card, and sorting the table of answers.

/** Open the charts of one source in the card, by default the first, and put the keyboard there. */
function openCard(id, source) {
  const card = document.getElementById(id);
  if (!card?.matches("article")) return;
  const panels = [...card.querySelectorAll("details")];
  const panel = panels.find((each) => each.dataset.source === source) ?? panels[0];
  if (panel && (source || !panels.some((each) => each.open))) panel.open = true;
  card.scrollIntoView();
  card.focus({ preventScroll: true });
}

// A click too, since the address does not change when the same site is chosen again.
addEventListener("click", ({ target }) => {
  const link = target.closest('a[href^="#site-"]');
  if (link) openCard(link.hash.slice(1), link.dataset.source);
});
addEventListener("hashchange", () => openCard(location.hash.slice(1)));
openCard(location.hash.slice(1));

document.getElementById("jump")?.addEventListener("change", ({ target }) => {
  location.hash = target.value;
  openCard(target.value);
  target.value = "";
});

document.getElementById("open-all")?.addEventListener("change", ({ target }) => {
  for (const details of document.querySelectorAll("details")) details.open = target.checked;
});

/** Rows without a value stay last, whichever way the rest run. */
function sortBy(heading) {
  const body = heading.closest("table").tBodies[0];
  const sign = heading.ariaSort === "ascending" ? -1 : 1;
  const value = (row) => row.cells[heading.cellIndex]?.dataset.value;
  const compare = heading.classList.contains("text") ? new Intl.Collator().compare : (a, b) => a - b;
  const rows = [...body.rows];
  const known = rows.filter((row) => value(row) !== undefined).sort((a, b) => sign * compare(value(a), value(b)));
  body.append(...known, ...rows.filter((row) => value(row) === undefined));
  for (const other of heading.parentElement.cells) other.ariaSort = null;
  heading.ariaSort = sign > 0 ? "ascending" : "descending";
}

for (const button of document.querySelectorAll("#overview thead button")) {
  button.addEventListener("click", () => sortBy(button.parentElement));
}
