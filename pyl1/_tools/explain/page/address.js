// The address holds what is shown, so that Back, Forward, reload and a copied link all restore it.
// A new part, view, example or code is a new entry of the history. A step or a drag only rewrites the current one.

// Browsers refuse more than 200 rewrites in 10 seconds, which a held key would pass.
const REWRITES = { window: 10_000, atOnce: 100, laterGap: 200 };

class Address {
  #wanted = location.hash;
  #isNewEntry = false;
  #times = [];
  #timer = null;

  constructor() {
    // A view is hidden until its address is read, so the browser could not restore the place by itself.
    history.scrollRestoration = "manual";
    addEventListener("scroll", () => this.#writeLater());
    addEventListener("click", (event) => event.target.closest("a") && this.#write(), { capture: true });
    addEventListener("popstate", () => this.#cancel());
  }

  /** What the address asks for, and how far down its page was last scrolled, if this entry has been shown before. */
  read() {
    this.#cancel();
    return { asked: new URLSearchParams(location.hash.slice(1)), top: history.state?.top };
  }

  /** Makes the address name what is shown, and the view's link lead back to it. */
  set(view, hash) {
    document.querySelector(`nav [data-view="${view}"]`).setAttribute("href", hash);
    const isSame = hash === this.#wanted;
    this.#wanted = hash;
    if (isSame) return;
    this.#times = this.#times.filter((time) => time > Date.now() - REWRITES.window);
    if (this.#isNewEntry) history.pushState(null, "", hash);
    else if (this.#times.length < REWRITES.atOnce) this.#write();
    else this.#writeLater();
  }

  /** Runs `show`, whose address becomes a new entry. */
  visit(show) {
    if (this.#timer) this.#write();
    this.#isNewEntry = true;
    show();
    this.#isNewEntry = false;
  }

  #write() {
    history.replaceState({ top: scrollY }, "", this.#wanted || location.href);
    this.#times.push(Date.now());
    this.#cancel();
  }

  #writeLater() {
    this.#timer ??= setTimeout(() => this.#write(), REWRITES.laterGap);
  }

  #cancel() {
    clearTimeout(this.#timer);
    [this.#timer, this.#wanted] = [null, location.hash];
  }
}

const address = new Address();
