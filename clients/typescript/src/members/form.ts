// A dialog: its fields, the preview of its changes, and their confirmation.

import { html, type TemplateResult } from "lit";
import { GrantbookError } from "../index.js";
import type { Content, Context } from "./context.js";
import { choicesOf, input, type Values, valuesOf } from "./fields.js";
import { fetchImpact, fingerprint, type Impact, showImpact } from "./impact.js";
import { button, message } from "./parts.js";

export interface Form {
  title: string;
  /** The label of the button that makes the change. */
  verb: string;
  isDestructive?: boolean;
  intro?: Content;
  fields?: (context: Context) => Content;
  /** Values of `ChangeInput`. They are previewed, and then applied together. */
  changes?: (values: Values) => object[];
  /** It runs before each preview, and throws if `afterChanges` could not succeed. */
  validate?: (values: Values) => Promise<void>;
  /** A request that has no preview. It may give an invitation's secret, which is then shown. */
  afterChanges?: (values: Values) => Promise<string | undefined>;
  /** It replaces "Saved." */
  doneText?: string;
  onDone?: () => void;
}

const APPLY =
  "mutation($changes: [ChangeInput!]!, $reason: String) { it: applyChanges(changes: $changes, reason: $reason) { changed } }";

export class FormDialog {
  readonly #form: Form;
  readonly #context: Context;
  readonly #close: (outcome?: string) => void;
  readonly #states = new Map<string, unknown>();
  #stage: "editing" | "confirming" | "revealing" = "editing";
  #values: Values = {};
  #choices: string[] = [];
  /** Those that were previewed, and so the only ones that may be applied. */
  #changes: object[] = [];
  /** Null if the change is too large to preview. */
  #impact: Impact | null = null;
  #secret?: string;
  #problem?: string;
  isBusy = false;

  constructor(form: Form, context: Context, close: (outcome?: string) => void) {
    const state = <State>(key: string, initial: State): State => remembered(this.#states, key, initial);
    [this.#form, this.#context, this.#close] = [form, { ...context, state }, close];
    if (!form.fields && form.changes) void this.#run(() => this.#preview());
  }

  /** The focus starts anew whenever this changes. */
  get stage(): string {
    return this.#stage;
  }

  render(): TemplateResult {
    const [form, { text }] = [this.#form, this.#context];
    const onSubmit = (event: SubmitEvent): void => {
      event.preventDefault();
      if (this.isBusy) return;
      const element = event.target as HTMLFormElement;
      const values = valuesOf(element);
      if (this.#stage === "editing") [this.#values, this.#choices] = [values, choicesOf(element)];
      void this.#run(() =>
        this.#stage === "editing" && form.changes ? this.#preview() : this.#confirm(values.auditReason),
      );
    };
    const onBack = (): void => {
      if (this.isBusy) return;
      if (this.#stage !== "confirming" || !form.fields) return this.#close(this.#secret && text("saved"));
      [this.#stage, this.#problem] = ["editing", undefined];
      this.#context.redraw();
    };
    const isPreviewNext = this.#stage === "editing" && form.changes;
    const isRisky = !isPreviewNext && (form.isDestructive || this.#impact?.usersLosing);
    const submit = html`<button class=${isRisky ? "danger" : "primary"} aria-disabled=${this.isBusy}>
      ${isPreviewNext ? text("preview") : form.verb}
    </button>`;
    const backText = { editing: "cancel", confirming: form.fields ? "back" : "cancel", revealing: "close" } as const;
    return html`<form @submit=${onSubmit} aria-busy=${this.isBusy}>
      <h2 id="dialog-title" tabindex="-1" dir="auto">${form.title}</h2>
      ${form.intro ? html`<p dir="auto">${form.intro}</p>` : ""}
      <fieldset ?hidden=${this.#stage !== "editing" || !form.fields}>${form.fields?.(this.#context)}</fieldset>
      ${this.#stage === "confirming" ? [this.#choices.map((choice) => html`<p>${choice}</p>`), showImpact(this.#context, this.#impact), input("auditReason", text("reason"), false)] : ""}
      ${this.#secret ? html`<label>${text("invitationSecret")}<input readonly value=${this.#secret} /></label>` : ""}
      ${this.#problem ? html`<p class="notice danger" role="alert">${this.#problem}</p>` : ""}
      <div class="actions">${button(text(backText[this.#stage]), onBack)}${this.#secret ? "" : submit}</div>
    </form>`;
  }

  async #run(step: () => Promise<void>): Promise<void> {
    if (this.isBusy || this.#secret) return;
    [this.isBusy, this.#problem] = [true, undefined];
    this.#context.redraw();
    try {
      await step();
    } catch (error) {
      this.#problem = message(this.#context.text, error);
    }
    this.isBusy = false;
    this.#context.redraw();
  }

  async #preview(): Promise<void> {
    await this.#form.validate?.(this.#values);
    this.#changes = this.#form.changes?.(this.#values) ?? [];
    try {
      this.#impact = await fetchImpact(this.#context, this.#changes);
    } catch (error) {
      // A revocation that is too large to preview must still be possible.
      const isTooLarge =
        error instanceof GrantbookError && error.code === "LIMIT_EXCEEDED" && error.retryAfter === undefined;
      if (!isTooLarge || !this.#form.isDestructive) throw error;
      this.#impact = null;
    }
    this.#stage = "confirming";
  }

  async #confirm(reason?: string): Promise<void> {
    const [form, { text, queries }] = [this.#form, this.#context];
    let hasChanged = true;
    if (form.changes && this.#impact) {
      const shown = fingerprint(this.#impact);
      await this.#preview();
      if (fingerprint(this.#impact) !== shown) throw new Error(text("changedMeanwhile"));
    }
    try {
      if (form.changes) {
        hasChanged = (
          await queries.session.send<{ it: { changed: boolean } }>(APPLY, { changes: this.#changes, reason })
        ).it.changed;
      }
      this.#secret = await form.afterChanges?.(this.#values);
    } catch (error) {
      const isInDoubt =
        error instanceof GrantbookError && error.code === "UNAVAILABLE" && error.retryAfter === undefined;
      throw isInDoubt ? new Error(text("outcomeUnknown")) : error;
    } finally {
      queries.refresh();
    }
    if (this.#secret) this.#stage = "revealing";
    else this.#close(form.doneText ?? text(hasChanged ? "saved" : "unchanged"));
    form.onDone?.();
  }
}

export function remembered<State>(states: Map<string, unknown>, key: string, initial: State): State {
  if (!states.has(key)) states.set(key, initial);
  return states.get(key) as State;
}
