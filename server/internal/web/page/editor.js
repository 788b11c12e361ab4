
const byId = id => document.getElementById(id);

// element makes an element. Its children that are strings become text, never markup.
function element(tag, properties, ...children) {
  const made = Object.assign(document.createElement(tag), properties);
  made.append(...children);
  return made;
}

// Editor colours a statement, underlines its mistakes, and completes its words.
class Editor {
  #input = byId("statement");
  #mirror = byId("mirror");
  #list = byId("words");
  #complete;
  #keywords = new Set();
  #remarks = [];
  #prefix = "";
  // chosen is the place of the highlighted completion. Enter takes it only if the arrows have moved it.
  #chosen = 0;
  #moved = false;

  // complete is given the text before the caret, and promises {prefix, words}.
  constructor(complete, changed) {
    this.#complete = complete;
    this.#input.addEventListener("input", event => {
      this.mark([]);
      if (/^[\p{L}_:.]$/u.test(event.data ?? "")) this.#offer();
      else this.#closeList();
      changed();
    });
    this.#input.addEventListener("keydown", event => this.#press(event));
    this.#input.addEventListener("scroll", () => { this.#mirror.scrollTop = this.#input.scrollTop; });
    for (const type of ["blur", "pointerdown"]) this.#input.addEventListener(type, () => this.#closeList());
    this.#list.addEventListener("pointerdown", event => {
      event.preventDefault();
      if (event.target.role === "option") this.#accept(event.target.textContent);
    });
  }

  get text() { return this.#input.value; }

  set text(text) {
    this.#input.value = text;
    this.mark([]);
  }

  async learnKeywords() {
    this.#keywords = new Set((await this.#complete("")).words);
    this.#paint();
  }

  // mark underlines the places of errors and warnings. Each has a line, a column and a className.
  mark(remarks) {
    this.#remarks = remarks.filter(remark => remark.line > 0);
    this.#paint();
  }

  // offsetOf converts a position, whose column counts characters, to an index in the text.
  offsetOf({ line, column }) {
    const lines = this.text.split("\n");
    const before = [...lines.slice(0, line - 1), [...lines[line - 1] ?? ""].slice(0, column - 1).join("")];
    return before.join("\n").length;
  }

  #paint() {
    const tokens = /(?<comment>\/\/.*|\/\*[^]*?\*\/)|(?<literal>'(?:[^'\\]|\\.)*'?|"(?:[^"\\]|\\.)*"?|\d+(?:\.\d+)?)|(?<name>`[^`]*`|\$?[\p{L}_][\p{L}\p{N}_]*)|[^]/gu;
    const marks = this.#remarks.map(remark => ({ ...remark, offset: this.offsetOf(remark) }));
    const pieces = document.createDocumentFragment();
    // The last space carries a mark at the end of the text, and gives an empty last line its height.
    for (const { 0: text, index, groups, input } of (this.text + " ").matchAll(tokens)) {
      let className = groups.comment ? "comment" : groups.literal ? "literal" : "";
      if (groups.name && input[index - 1] === ":") className = "label";
      else if (input[index - 1] !== "." && input[index + text.length] !== ":" && this.#keywords.has(text.toUpperCase())) className = "keyword";
      className = marks.find(mark => mark.offset >= index && mark.offset < index + text.length)?.className ?? className;
      pieces.append(className ? element("span", { className }, text) : text);
    }
    pieces.normalize();
    this.#mirror.replaceChildren(pieces);
    this.#mirror.scrollTop = this.#input.scrollTop;
  }

  #beforeCaret() { return this.text.slice(0, this.#input.selectionStart); }

  async #offer() {
    const before = this.#beforeCaret();
    const { prefix, words } = await this.#complete(before).catch(() => ({ words: [] }));
    if (before !== this.#beforeCaret()) return;
    const useful = words.filter(word => word !== prefix).slice(0, 100);
    if (useful.length === 0 || document.activeElement !== this.#input) return this.#closeList();
    this.#prefix = prefix;
    this.#moved = false;
    this.#list.replaceChildren(...useful.map((word, i) => element("li", { role: "option", id: "word" + i }, word)));
    this.#list.hidden = false;
    const { left, bottom } = this.#boxAt(before.length - prefix.length);
    this.#list.style.left = Math.min(left - 13, innerWidth - this.#list.offsetWidth) + "px";
    this.#list.style.top = bottom + 4 + "px";
    this.#choose(0);
  }

  // boxAt finds where a character is on the screen.
  #boxAt(offset) {
    const texts = document.createTreeWalker(this.#mirror, NodeFilter.SHOW_TEXT);
    while (texts.nextNode() && offset >= texts.currentNode.length) offset -= texts.currentNode.length;
    const range = new Range();
    range.setStart(texts.currentNode, offset);
    range.setEnd(texts.currentNode, offset + 1);
    return range.getBoundingClientRect();
  }

  #choose(place) {
    const options = [...this.#list.children];
    this.#chosen = (place + options.length) % options.length;
    options.forEach((option, i) => { option.ariaSelected = i === this.#chosen; });
    options[this.#chosen].scrollIntoView({ block: "nearest" });
    this.#input.setAttribute("aria-activedescendant", options[this.#chosen].id);
  }

  #closeList() {
    this.#list.hidden = true;
    this.#input.removeAttribute("aria-activedescendant");
  }

  #accept(word) {
    // More may have been typed since the list was made.
    const typed = this.#beforeCaret().match(this.#prefix.includes(".") ? /[\p{L}\p{N}_.]*$/u : /[\p{L}\p{N}_]*$/u)[0];
    this.#input.selectionStart -= typed.length;
    // Unlike setting the value, this can be undone.
    document.execCommand("insertText", false, word);
    this.#closeList();
  }

  #press(event) {
    const open = !this.#list.hidden && !event.ctrlKey && !event.metaKey && !event.shiftKey;
    if (event.key === " " && event.ctrlKey) {
      this.#offer();
    } else if (open && (event.key === "ArrowDown" || event.key === "ArrowUp")) {
      this.#moved = true;
      this.#choose(this.#chosen + (event.key === "ArrowDown" ? 1 : -1));
    } else if (open && (event.key === "Tab" || event.key === "Enter" && this.#moved)) {
      this.#accept(this.#list.children[this.#chosen].textContent);
    } else if (open && event.key === "Escape") {
      this.#closeList();
    } else {
      if (event.key.length > 1 && event.key !== "Shift") this.#closeList();
      return;
    }
    event.preventDefault();
    event.stopPropagation();
  }
}
