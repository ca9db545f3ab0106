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
  readonly #ask: (checks: Check[]) => Promise<boolean[]>;
  readonly #waiting: WaitingCheck[] = [];

  constructor(ask: (checks: Check[]) => Promise<boolean[]>) {
    this.#ask = ask;
  }

  add(check: Check): Promise<boolean> {
    return new Promise((resolve, reject) => {
      if (this.#waiting.push({ check, resolve, reject }) === 1) atEndOfTick(() => this.#flush());
    });
  }

  #flush(): void {
    while (this.#waiting.length > 0) void this.#settle(this.#waiting.splice(0, MAX_CHECKS));
  }

  /** One refused check fails a whole request. Halving finds it, so that the other callers still get their answers. */
  async #settle(batch: WaitingCheck[]): Promise<void> {
    try {
      const answers = await this.#ask(batch.map(({ check }) => check));
      batch.forEach(({ resolve }, index) => resolve(answers[index] === true));
    } catch (error) {
      if (batch.length === 1 || !mayBeAboutOneCheck(error)) return batch.forEach(({ reject }) => reject(error));
      const half = batch.length >> 1;
      await Promise.all([this.#settle(batch.slice(0, half)), this.#settle(batch.slice(half))]);
    }
  }
}

/** In Node.js, that is after all the promise callbacks of this tick, however deep their chains. */
function atEndOfTick(callback: () => void): void {
  const { process } = globalThis as { process?: { nextTick?(callback: () => void): void } };
  queueMicrotask(() => (process?.nextTick ? process.nextTick(callback) : callback()));
}

function mayBeAboutOneCheck(error: unknown): boolean {
  const codes = ["INVALID", "FORBIDDEN", "NOT_FOUND", "LIMIT_EXCEEDED"];
  return error instanceof GrantbookError && codes.includes(error.code) && error.retryAfter === undefined;
}
