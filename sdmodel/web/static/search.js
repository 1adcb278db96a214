// Finding a variable by name, and one cell of it.

import { html, inWords, link } from "./dom.js";
import { cellName, firstLabels } from "./names.js";

const MOST_LISTED = 200;

const folded = (text) => inWords(text).toLowerCase();

// With `browse`, everything is listed until something is typed.
export function search(label, variables, choose, browse = false) {
  const list = html("ul", { class: "matches" });
  const box = html("input", {
    type: "search",
    placeholder: `${variables.length} to choose from`,
    oninput: refresh,
  });

  function row(variable) {
    const pick = () => {
      box.value = "";
      refresh();
      box.focus({ preventScroll: true });
      choose(variable);
    };
    return html(
      "li",
      {},
      link(variable.name, pick),
      " ",
      html("span", { class: "quiet" }, variable.kind),
    );
  }

  function refresh() {
    const words = folded(box.value).split(" ").filter(Boolean);
    const matches = (each) =>
      words.every((word) => folded(`${each.name} ${each.kind}`).includes(word));
    const found = words.length || browse ? variables.filter(matches) : [];
    list.replaceChildren(...found.slice(0, MOST_LISTED).map(row));
    const more = found.length - MOST_LISTED;
    if (more > 0)
      list.append(html("li", { class: "quiet" }, `And ${more} more. Type to narrow the list.`));
    if (words.length && !found.length)
      list.append(html("li", { class: "quiet" }, "Nothing has that name."));
  }

  refresh();
  return html("div", {}, html("label", {}, label, box), list);
}

// A menu for each dimension. `open` is called with the cell's name at each change.
export function cellPicker(variable, open, labels = firstLabels(variable)) {
  const chosen = () => menus.map((menu) => menu.value);
  const menus = variable.dims.map((dim, i) =>
    html(
      "select",
      { oninput: () => open(cellName(variable, chosen())) },
      dim.labels.map((label) => new Option(label, label, false, label === labels[i])),
    ),
  );
  return html(
    "div",
    { class: "fields" },
    variable.dims.map((dim, i) => html("label", {}, dim.name, menus[i])),
  );
}
