// A list from the server, with its search and its pages.

import { html, type TemplateResult } from "lit";
import type { Content, Context } from "./context.js";
import { button, loaded } from "./parts.js";

export interface Page<Item> {
  totalCount: number;
  nodes: Item[];
  pageInfo: { hasNextPage: boolean; endCursor: string };
}

/** Where a list is in the schema. */
export interface Source {
  /** The fields that lead to it, each with its arguments. All variables are strings, and `$organization` is there. */
  path: string[];
  selection: string;
  variables?: Record<string, string | undefined>;
  pageSize?: number;
}

export const ORGANIZATION = "organization(slug: $organization)";
const SEARCH_DELAY = 250;

export async function fetchPage<Item>(
  context: Context,
  source: Source,
  search?: string,
  after?: string,
): Promise<Page<Item>> {
  const paging = `first: ${source.pageSize ?? 25}, after: $after, search: $search)`;
  const [list = "", ...parents] = source.path.toReversed();
  const field = list.endsWith(")") ? `${list.slice(0, -1)}, ${paging}` : `${list}(${paging}`;
  const page = `it: ${field} { totalCount pageInfo { hasNextPage endCursor } nodes { ${source.selection} } }`;
  const body = parents.reduce((inner, parent) => `it: ${parent} { ${inner} }`, page);
  const variables: Source["variables"] = { ...source.variables, organization: context.organization, search, after };
  const used = [...new Set(body.match(/\$\w+/g))].map(
    (name) => `${name}: String${source.variables?.[name.slice(1)] ? "!" : ""}`,
  );
  let answer = await context.queries.session.send<{ it?: unknown } | null>(
    `query(${used.join(", ")}) { ${body} }`,
    variables,
  );
  for (const _ of source.path) answer = answer?.it ?? null;
  if (!answer) throw new Error(context.text("nothing"));
  return answer as Page<Item>;
}

export async function fetchAll<Item>(context: Context, source: Source): Promise<Item[]> {
  const items: Item[] = [];
  for (let after: string | undefined; ;) {
    const { nodes, pageInfo } = await fetchPage<Item>(context, { ...source, pageSize: 1000 }, undefined, after);
    items.push(...nodes);
    if (!pageInfo.hasNextPage) return items;
    after = pageInfo.endCursor;
  }
}

export function searchField(label: string, onSearch: (words: string) => void): TemplateResult {
  const onInput = (event: Event): void => {
    const input = event.target as HTMLInputElement;
    const words = input.value;
    setTimeout(() => input.value === words && onSearch(words), SEARCH_DELAY);
  };
  // Enter would send the form around it.
  const onKey = (event: KeyboardEvent): void => void (event.key === "Enter" && event.preventDefault());
  return html`<input type="search" aria-label=${label} placeholder=${label} @input=${onInput} @keydown=${onKey} />`;
}

/** One page of a list. The search field is there once the list is long enough to need one. */
export function paged<Item>(
  context: Context,
  label: string,
  source: Source,
  show: (items: Item[]) => Content,
): Content {
  const { text, queries } = context;
  const key = JSON.stringify(source);
  const state = context.state(key, {
    search: "",
    cursors: [] as string[],
    isLong: false,
    page: undefined as Page<Item> | undefined,
  });
  const after = state.cursors.at(-1);
  const result = queries.load(JSON.stringify([key, state.search, after]), () =>
    fetchPage<Item>(context, source, state.search, after),
  );
  // The last page stays while the next one is on its way, so that the buttons keep the focus.
  state.page = result.error ? undefined : (result.data ?? state.page);
  state.isLong ||= (state.page?.totalCount ?? 0) > 8;
  const turnTo = (cursors: string[], search = state.search): void => {
    Object.assign(state, { cursors, search });
    context.redraw();
  };
  const content = loaded(context, { ...result, data: state.page }, ({ nodes, totalCount, pageInfo }) => {
    const from = state.cursors.length * (source.pageSize ?? 25);
    const previous = (): void => turnTo(state.cursors.slice(0, -1));
    const next = (): void => void (result.data?.pageInfo.hasNextPage && turnTo([...state.cursors, pageInfo.endCursor]));
    const pager = html`<div class="bar">
      <span class="muted" role="status"
        >${text("range", { from: from + 1, to: from + nodes.length, total: totalCount })}</span
      >
      <div class="actions">${button(text("previous"), previous)}${button(text("next"), next)}</div>
    </div>`;
    return html`${nodes.length > 0 ? show(nodes) : html`<p class="muted">${text("nothing")}</p>`}${from > 0 || pageInfo.hasNextPage ? pager : ""}`;
  });
  return html`${state.isLong ? searchField(text("searchIn", { label }), (words) => turnTo([], words)) : ""}${content}`;
}

export function list<Item>(context: Context, label: string, source: Source, show: (item: Item) => Content): Content {
  return paged<Item>(
    context,
    label,
    source,
    (items) =>
      html`<ul class="rows" aria-label=${label}>
        ${items.map(show)}
      </ul>`,
  );
}

/** A list under a heading of its own. */
export function section<Item>(context: Context, label: string, source: Source, show: (item: Item) => Content): Content {
  return html`<h3>${label}</h3>
    ${list(context, label, source, show)}`;
}
