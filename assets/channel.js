/**
 * Talks to one server callback, whose input is the store `NAME-request`.
 *
 * It keeps one request in flight, so that answers come in order and a drag never builds a backlog.
 */
window.Channel = class Channel {
  static #all = new Map();
  static #SLOW_MS = 300;
  static #SHORTEST_LIFE_MS = 1000; // so that a drag does not flood a server that is in trouble

  #name;
  #handlers;
  #isBusy = false;
  #slowTimer = null;
  /** The way to the callback, once Dash has started: `{post, unpack}` (see `bridge.js`). */
  #line = null;
  /** While a request is on its way: `{failures, isQueued, isYoung, aborter}`. */
  #flight = null;
  #failures = 0;
  /** While it waits for the user after an error: the function that takes the message away. */
  #endStop = null;

  /**
   * `next()` gives the next request or null, and `noted(note)` hears how it is getting on.
   * `isOutdated({failures, isQueued})` tells whether to give it up for a newer one.
   * One of `replied(reply)`, `failed(message, status)` and `withdrawn()` ends it.
   * With `skip()`, the user may give up a request that keeps failing.
   */
  constructor(name, handlers) {
    this.#name = name;
    this.#handlers = handlers;
    Channel.#all.set(name, this);
  }

  static named(name) {
    return Channel.#all.get(name);
  }

  static withStore(store) {
    return [...Channel.#all.values()].find((channel) => store === `${channel.#name}-request`);
  }

  connect(line) {
    this.#line = line;
    this.wake();
  }

  get isBusy() {
    return this.#isBusy;
  }

  /** The last attempt has failed, whether or not another is to follow by itself. */
  get isFailing() {
    return this.#flight?.failures > 0 || this.#endStop !== null;
  }

  /** How many attempts have failed since the page was loaded. */
  get failures() {
    return this.#failures;
  }

  /** Shows an error, and sends nothing until the user acts, as the same request may fail again. */
  stop(message) {
    this.#endStop = connection.offerRetry(message, () => this.wake(), this.#waysOut());
  }

  /** A request that always fails must not hold up all those behind it. */
  #waysOut() {
    return this.#handlers.skip ? { "Skip this change": this.#handlers.skip } : {};
  }

  /** Gives up the request that is on its way. */
  withdraw() {
    this.#flight?.aborter.abort();
  }

  /** Sends what is waiting, now or as soon as the present request has ended. */
  wake() {
    if (this.#isBusy) return this.#withdrawIfOutdated();
    this.#endStop?.();
    this.#endStop = null;
    const request = this.#line && this.#handlers.next();
    if (!request) return;
    this.#isBusy = true;
    this.#slowTimer = setTimeout(() => this.#showSlow(true), Channel.#SLOW_MS);
    this.#exchange(request);
  }

  async #exchange(request) {
    const flight = { failures: 0, isQueued: false, isYoung: true, aborter: new AbortController() };
    const update = (change) => {
      Object.assign(flight, change);
      this.#withdrawIfOutdated();
    };
    const onNote = (note) => {
      this.#handlers.noted(note);
      update({ isQueued: note.ahead > 0 });
    };
    const onFailure = (failures) => {
      this.#failures++;
      this.#handlers.noted({});
      update({ failures });
    };
    const { signal } = flight.aborter;
    this.#flight = flight;
    const ageing = setTimeout(update, Channel.#SHORTEST_LIFE_MS, { isYoung: false });

    // No answer depends on an earlier one, so the same request can safely be sent again.
    const attempt = () => this.#line.post(request, { signal, onNote });
    const options = { signal, onFailure, moreButtons: this.#waysOut() };
    const answer = await connection.persist(attempt, options).catch(() => null);
    clearTimeout(ageing);
    this.#flight = null;
    this.#finish(() => this.#report(answer));
  }

  #report(answer) {
    if (!answer) return this.#handlers.withdrawn();
    const reply = answer.status === 200 && this.#line.unpack(answer.text);
    if (reply) return this.#handlers.replied(reply);
    this.#failures++;
    this.#handlers.failed(Channel.#wordsFor(answer), answer.status);
  }

  static #wordsFor({ status, isPlain, text }) {
    if (status === 413) return "That is more data than the server accepts.";
    const serversOwn = status >= 400 && isPlain && text.trim().slice(0, 300);
    return serversOwn || "Something went wrong on the server. Your settings are kept.";
  }

  #withdrawIfOutdated() {
    const flight = this.#flight;
    if (flight && !flight.isYoung && this.#handlers.isOutdated(flight)) this.withdraw();
  }

  #finish(handle) {
    clearTimeout(this.#slowTimer);
    this.#showSlow(false);
    this.#handlers.noted({});
    this.#isBusy = false;
    handle();
    if (!this.#endStop) this.wake();
  }

  #showSlow(isSlow) {
    document.body.classList.toggle(`${this.#name}-busy`, isSlow);
  }
};
