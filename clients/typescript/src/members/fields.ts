// The fields of forms.

import { html, type TemplateResult } from "lit";
import { live } from "lit/directives/live.js";
import { type Context, NAMED, type Named } from "./context.js";
import { fetchPage, ORGANIZATION, type Page, searchField } from "./list.js";
import { message } from "./parts.js";
import { type ListName, mayList } from "./session.js";

/** It satisfies a required field, and `valuesOf` leaves it out. */
const NO_VALUE = " ";

export function input(name: string, label: string, isRequired = true, value = ""): TemplateResult {
  return html`<label
    ><span>${label}</span><input name=${name} value=${value} ?required=${isRequired} autocomplete="off" dir="auto"
  /></label>`;
}

interface PickerOptions {
  /** What choosing nothing is called. Without it, a choice is needed. */
  none?: string;
  /** A choice that stands before the list, and gives no value. */
  first?: string;
  chosen?: Named;
  /** A project's admin can list only what they could give. With this, they type a name, and so can name anything. */
  allowsAny?: boolean;
}

/** Chooses from a list. Whoever may not read that list types the name. */
export function picker(
  context: Context,
  name: string,
  label: string,
  list: ListName,
  { none, first, chosen, allowsAny }: PickerOptions = {},
): TemplateResult {
  if (
    !mayList(allowsAny ? { ...context.rights, assignSomewhere: context.rights.assignEverywhere } : context.rights, list)
  ) {
    return html`<label
      ><span>${label}</span><input name=${name} value=${chosen?.id ?? ""} placeholder=${none ?? ""} ?required=${!none}
    /></label>`;
  }
  const state = context.state(`picker ${name}`, {
    search: "",
    chosen,
    isLong: false,
    page: undefined as Page<Named> | undefined,
  });
  // Two people can have one name.
  const selection = NAMED[list] + (list === "members" ? " hint: username" : "");
  const source = { path: list === "permissions" ? [list] : [ORGANIZATION, list], selection, pageSize: 50 };
  const { data, error } = context.queries.load(`picker ${list} ${state.search}`, () =>
    fetchPage<Named>(context, source, state.search),
  );
  state.page = data ?? state.page;
  state.isLong ||= state.page?.pageInfo.hasNextPage === true;
  const found: (Named & { hint?: string })[] = [
    ...(first ? [{ id: NO_VALUE, label: first }] : []),
    ...(state.page?.nodes ?? []),
  ];
  const options = state.chosen && !found.some(({ id }) => id === state.chosen?.id) ? [state.chosen, ...found] : found;
  const update = (change: Partial<typeof state>): void => {
    Object.assign(state, change);
    context.redraw();
  };
  const onChoice = ({ target }: Event): void =>
    update({ chosen: options.find(({ id }) => id === (target as HTMLSelectElement).value) });
  const option = ({ id, label: words, hint }: (typeof found)[number]): TemplateResult =>
    html`<option value=${id} .selected=${live(id === (state.chosen?.id ?? ""))}>
      ${hint && hint !== words ? `${words} (${hint})` : words}
    </option>`;
  return html`${state.isLong ? searchField(context.text("searchIn", { label }), (search) => update({ search })) : ""}
    <label
      ><span>${label}</span
      ><select name=${name} ?required=${!none} aria-busy=${!data} @input=${onChoice}>
        ${[{ id: "", label: none ?? context.text("choose") }, ...options].map(option)}
      </select></label
    >
    ${error ? html`<p class="notice danger" role="alert">${message(context.text, error)}</p>` : ""}`;
}

/** Whether the picker of this name, which is drawn before, has a value. */
export function isChosen(context: Context, name: string): boolean {
  return Boolean(context.state<{ chosen?: Named }>(`picker ${name}`, {}).chosen);
}

/** Where something is given. It has no default, since the whole organization must be a choice. */
export function scopePicker(context: Context): TemplateResult {
  const first = context.rights.assignEverywhere ? context.text("everywhere") : undefined;
  return picker(context, "project", context.text("where"), "projects", { first });
}

/** What a form's fields hold. One that is empty is left out. */
export type Values = Record<string, string | undefined>;

export function valuesOf(form: HTMLFormElement): Values {
  const entries = [...new FormData(form)].map(([name, value]) => [name, String(value).trim()]);
  return Object.fromEntries(entries.filter(([, value]) => value));
}

/** Each field that is filled, as people read it. */
export function choicesOf(form: HTMLFormElement): string[] {
  const fields = [...form.querySelectorAll<HTMLInputElement | HTMLSelectElement>("fieldset [name]")].filter(
    ({ value }) => value,
  );
  return fields.map(
    (it) =>
      `${it.labels?.[0]?.querySelector("span")?.textContent}: ${it instanceof HTMLSelectElement ? it.selectedOptions[0]?.text : it.value}`,
  );
}
