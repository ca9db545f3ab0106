// The answers that the page shows. A view asks for them each time that it is drawn, and what it stops asking for is forgotten.

import type { Session } from "./session.js";

/** With neither field, it is on its way. */
export interface Result<Data> {
  data?: Data;
  error?: unknown;
}

interface Entry {
  result: Result<unknown>;
  generation: number;
  isLoading: boolean;
}

export class Queries {
  readonly session: Session;
  readonly #redraw: () => void;
  #entries = new Map<string, Entry>();
  #earlier = new Map<string, Entry>();
  #generation = 0;

  constructor(session: Session, redraw: () => void) {
    [this.session, this.#redraw] = [session, redraw];
  }

  beginDrawing(): void {
    [this.#earlier, this.#entries] = [this.#entries, new Map()];
  }

  /** Fetches everything again. The last answers stay until the new ones come. */
  refresh(): void {
    this.#generation++;
    this.#redraw();
  }

  get<Data>(document: string, variables: object): Result<Data> {
    return this.load(JSON.stringify([document, variables]), () => this.session.send<Data>(document, variables));
  }

  /** What `fetch` gives. `key` is its name in the cache. */
  load<Data>(key: string, fetch: () => Promise<Data>): Result<Data> {
    const entry = this.#entries.get(key) ?? this.#earlier.get(key) ?? { result: {}, generation: -1, isLoading: false };
    this.#entries.set(key, entry);
    if (entry.generation !== this.#generation && !entry.isLoading) {
      [entry.generation, entry.isLoading] = [this.#generation, true];
      void fetch()
        .then(
          (data) => ({ data }),
          (error: unknown) => ({ error }),
        )
        .then((result) => {
          [entry.result, entry.isLoading] = [result, false];
          this.#redraw();
        });
    }
    return entry.result as Result<Data>;
  }
}
