// The fields of forms.

import { html, type TemplateResult } from "lit";
import { live } from "lit/directives/live.js";
import { type Context, NAMED, type Named } from "./context.js";
import { fetchPage, ORGANIZATION, type Page, searchField } from "./list.js";
import { message } from "./parts.js";
import { type ListName, mayList } from "./session.js";

export function input(name: string, label: string, isRequired = true, value = ""): TemplateResult {
  return html`<label>${label}<input name=${name} value=${value} ?required=${isRequired} autocomplete="off" dir="auto" /></label>`;
}

interface PickerOptions {
  /** What choosing nothing is called. Without it, a choice is needed. */
  none?: string;
  chosen?: Named;
  /** Whether a project's admin must be able to name what lies beyond their projects, and so types the name too. */
  needsAll?: boolean;
}

/** Chooses from a list. Whoever may not read that list types the name. */
export function picker(context: Context, name: string, label: string, list: ListName, { none, chosen, needsAll }: PickerOptions = {}): TemplateResult {
  if (!mayList(needsAll ? { ...context.rights, assign: context.rights.assignEverywhere } : context.rights, list)) {
    return html`<label>${label}<input name=${name} value=${chosen?.id ?? ""} placeholder=${none ?? ""} ?required=${!none} /></label>`;
  }
  const state = context.state(`picker ${name}`, { search: "", chosen, isLong: false, page: undefined as Page<Named> | undefined });
  // Two people can have one name.
  const selection = NAMED[list] + (list === "members" ? " hint: username" : "");
  const source = { path: list === "permissions" ? [list] : [ORGANIZATION, list], selection, pageSize: 50 };
  const { data, error } = context.queries.load(`picker ${list} ${state.search}`, () => fetchPage<Named>(context, source, state.search));
  state.page = data ?? state.page;
  state.isLong ||= state.page?.pageInfo.hasNextPage === true;
  const found: (Named & { hint?: string })[] = state.page?.nodes ?? [];
  const options = state.chosen && !found.some(({ id }) => id === state.chosen?.id) ? [state.chosen, ...found] : found;
  const update = (change: Partial<typeof state>): void => {
    Object.assign(state, change);
    context.redraw();
  };
  const onChange = ({ target }: Event): void => update({ chosen: options.find(({ id }) => id === (target as HTMLSelectElement).value) });
  const option = ({ id, label: words, hint }: (typeof found)[number]): TemplateResult =>
    html`<option value=${id} .selected=${live(id === (state.chosen?.id ?? ""))}>${hint && hint !== words ? `${words} (${hint})` : words}</option>`;
  return html`${state.isLong ? searchField(context.text("searchIn", { label }), (search) => update({ search })) : ""}
    <label>${label}<select name=${name} ?required=${!none} aria-busy=${!data} @change=${onChange}>
      ${[{ id: "", label: none ?? context.text("choose") }, ...options].map(option)}
    </select></label>
    ${error ? html`<p class="notice danger" role="alert">${message(context.text, error)}</p>` : ""}`;
}

/** Where something is given. The whole organization is offered only to someone who may give there. */
export function scopePicker(context: Context): TemplateResult {
  const none = context.rights.assignEverywhere ? context.text("everywhere") : undefined;
  return picker(context, "project", context.text("where"), "projects", { none });
}

/** What a form's fields hold. One that is empty is left out. */
export type Values = Record<string, string | undefined>;

export function valuesOf(form: HTMLFormElement): Values {
  const entries = [...new FormData(form)].map(([name, value]) => [name, String(value).trim()]);
  return Object.fromEntries(entries.filter(([, value]) => value));
}
