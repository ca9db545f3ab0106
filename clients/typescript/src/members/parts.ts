// The small pieces that views are made of.

import { html, nothing, type TemplateResult } from "lit";
import { GrantbookError } from "../index.js";
import type { Content, Context, Named, Translate } from "./context.js";
import type { Result } from "./queries.js";

export function message(text: Translate, error: unknown): string {
  const code = error instanceof GrantbookError && error.code;
  if (code === "UNAUTHENTICATED") return text("sessionEnded");
  if (code === "UNAVAILABLE") return text("unavailable");
  return error instanceof Error ? error.message : String(error);
}

export function loaded<Data>(
  context: Pick<Context, "text" | "queries">,
  { data, error }: Result<Data>,
  show: (data: Data) => Content,
): Content {
  const { text, queries } = context;
  if (data) return show(data);
  if (!error) return html`<p class="muted" aria-busy="true">${text("loading")}</p>`;
  return html`<p class="notice danger" role="alert">
    ${message(text, error)} ${button(text("tryAgain"), () => queries.refresh())}
  </p>`;
}

export function button(
  label: string,
  action: () => void,
  kind: "" | "primary" | "danger" | "link" = "",
  name?: string,
): TemplateResult {
  return html`<button type="button" class=${kind} aria-label=${name ?? nothing} @click=${action}>${label}</button>`;
}

export function heading(title: string, ...actions: Content[]): TemplateResult {
  return html`<div class="bar">
    <h2 tabindex="-1">${title}</h2>
    ${buttons(actions)}
  </div>`;
}

export function buttons(actions: Content[]): Content {
  return actions.some(Boolean) ? html`<div class="actions">${actions.filter(Boolean)}</div>` : undefined;
}

/** A list's item: its title, the facts below that, and its buttons. */
export function row(
  title: Content,
  facts: (string | false | null | undefined)[],
  ...actions: Content[]
): TemplateResult {
  const details = facts.filter(Boolean).map((fact, index) => html`${index > 0 ? " · " : ""}<bdi>${fact}</bdi>`);
  return html`<li>
    <div>
      <div class="title" dir="auto">${title}</div>
      <div class="muted">${details}</div>
    </div>
    ${buttons(actions)}
  </li>`;
}

export function scope({ text }: Context, project: Named | null | undefined): string {
  return project?.label ?? text("everywhere");
}

export function time({ locale }: Context, moment: string): string {
  return new Date(moment).toLocaleString(locale, { dateStyle: "medium", timeStyle: "short" });
}
