// Makes one request of the checks of one tick. A check never joins a request that has been sent, which could miss a revocation.

import { GrantbookError } from "./errors.js";
import type { Check } from "./types.js";

/** The server's limit for `canAccessMany`. */
const MAX_CHECKS = 1000;

interface WaitingCheck {
  check: Check;
  resolve(allowed: boolean): void;
  reject(error: unknown): void;
}

export class Batcher {
  readonly #ask: (key: string, checks: Check[]) => Promise<boolean[]>;
  /** By the key that they are asked with. */
  readonly #waiting = new Map<string, WaitingCheck[]>();

  constructor(ask: (key: string, checks: Check[]) => Promise<boolean[]>) {
    this.#ask = ask;
  }

  add(key: string, check: Check): Promise<boolean> {
    if (this.#waiting.size === 0) atEndOfTick(() => this.#flush());
    const batch = this.#waiting.get(key) ?? [];
    this.#waiting.set(key, batch);
    return new Promise((resolve, reject) => batch.push({ check, resolve, reject }));
  }

  #flush(): void {
    const batches = [...this.#waiting];
    this.#waiting.clear();
    for (const [key, batch] of batches) {
      while (batch.length > 0) void this.#settle(key, batch.splice(0, MAX_CHECKS));
    }
  }

  /** One refused check fails a whole request. Halving finds it, so that the other callers still get their answers. */
  async #settle(key: string, batch: WaitingCheck[]): Promise<void> {
    try {
      const answers = await this.#ask(
        key,
        batch.map(({ check }) => check),
      );
      batch.forEach(({ resolve }, index) => resolve(answers[index] === true));
    } catch (error) {
      if (batch.length === 1 || !mayBeAboutOneCheck(error)) return batch.forEach(({ reject }) => reject(error));
      const half = batch.length >> 1;
      await Promise.all([this.#settle(key, batch.slice(0, half)), this.#settle(key, batch.slice(half))]);
    }
  }
}

/** In Node.js, `callback` runs after all the promise callbacks of this tick, however deep their chains. */
function atEndOfTick(callback: () => void): void {
  const { process } = globalThis as { process?: { nextTick?(callback: () => void): void } };
  queueMicrotask(() => (process?.nextTick ? process.nextTick(callback) : callback()));
}

function mayBeAboutOneCheck(error: unknown): boolean {
  const codes = ["INVALID", "FORBIDDEN", "NOT_FOUND", "LIMIT_EXCEEDED"];
  return error instanceof GrantbookError && codes.includes(error.code) && error.retryAfter === undefined;
}
