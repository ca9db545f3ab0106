// The element: its session, its navigation, its dialog and the focus.

import { html, LitElement, type PropertyValues, type TemplateResult } from "lit";
import { keyed } from "lit/directives/keyed.js";
import { GrantbookError } from "../index.js";
import type { GrantbookMembers } from "../members.js";
import type { Content, Context, Route, Translate } from "./context.js";
import { type Form, FormDialog, remembered } from "./form.js";
import { loaded, message } from "./parts.js";
import { Queries } from "./queries.js";
import { IDENTITY, type Identity, Session } from "./session.js";
import { styles } from "./styles.js";
import { DEFAULT_TEXTS } from "./texts.js";
import { sections, view } from "./views/index.js";

/** All that belongs to one user in one organization. */
interface PageState {
  queries: Queries;
  stopWatching?(): void;
  route?: Route;
  /** The element takes the focus only once the user has moved about in it. */
  hasNavigated?: boolean;
  /** What the open view keeps. */
  states: Map<string, unknown>;
  dialog?: FormDialog;
  /** What came of the last dialog. */
  outcome?: string;
}

export class MembersElement extends LitElement implements GrantbookMembers {
  static override styles = styles;
  static override properties = {
    url: {},
    organization: {},
    token: { attribute: false },
    texts: { attribute: false },
    invitationLink: { attribute: false },
  };

  declare url: GrantbookMembers["url"];
  declare organization: GrantbookMembers["organization"];
  declare token: GrantbookMembers["token"];
  declare texts: GrantbookMembers["texts"];
  declare invitationLink: GrantbookMembers["invitationLink"];

  #state?: PageState;
  #setupError?: unknown;
  /** The route and the dialog's stage at the last drawing. */
  #drawn: { route?: Route; stage?: string } = {};

  readonly #text: Translate = (key, values = {}) =>
    (this.texts?.[key] ?? DEFAULT_TEXTS[key]).replace(/{(\w+)}/g, (whole, name: string) =>
      String(values[name] ?? whole),
    );

  override connectedCallback(): void {
    super.connectedCallback();
    if (this.hasUpdated) this.#restart();
  }

  override disconnectedCallback(): void {
    super.disconnectedCallback();
    this.#restart();
  }

  protected override willUpdate(changed: PropertyValues): void {
    if (["url", "organization", "token"].some((name) => changed.has(name))) this.#restart();
  }

  async explain(permission: string, project?: string): Promise<void> {
    await this.updateComplete;
    const question = { permission, project: project === undefined ? undefined : { id: project, label: project } };
    if (this.#state) this.#go(this.#state, { section: "why", question });
  }

  #go(state: PageState, route: Route): void {
    Object.assign(state, { route, hasNavigated: true, states: new Map(), outcome: undefined });
    this.requestUpdate();
  }

  #restart(): void {
    if (this.#state) this.#watch(this.#state, false);
    [this.#state, this.#setupError] = [undefined, undefined];
    this.requestUpdate();
    if (!this.isConnected || !this.url || !this.token) return;
    try {
      if (typeof this.token !== "function")
        throw new TypeError("The property token must be a function that gives the token.");
      const session: Session = new Session(
        this.url,
        this.token,
        () => this.#state?.queries.session === session && this.#restart(),
      );
      const queries = new Queries(session, () => this.requestUpdate());
      this.#state = { queries, states: new Map() };
    } catch (error) {
      this.#setupError = error;
    }
  }

  #watch(state: PageState, isWanted: boolean): void {
    if (!isWanted) state.stopWatching?.();
    state.stopWatching = isWanted
      ? (state.stopWatching ?? state.queries.session.watchAccess(() => state.queries.refresh()))
      : undefined;
  }

  protected override render(): unknown {
    const [state, text] = [this.#state, this.#text];
    if (!state)
      return this.#setupError ? html`<p class="notice danger" role="alert">${message(text, this.#setupError)}</p>` : "";
    state.queries.beginDrawing();
    const identity = state.queries.get<Identity>(IDENTITY, { organization: this.organization });
    const page = loaded({ text, queries: state.queries }, identity, ({ viewer, organization }) =>
      organization
        ? this.#page(state, this.#context(state, organization, viewer.user?.key))
        : html`<p>${text("noOrganization")}</p>`,
    );
    const hasEnded = identity.error instanceof GrantbookError && identity.error.code === "UNAUTHENTICATED";
    if (hasEnded || identity.data?.organization === null)
      Object.assign(state, { dialog: undefined, states: new Map() });
    // Asking the host for a token every few seconds would not bring its session back. "Try again" may.
    this.#watch(state, !hasEnded);
    const onCancel = (event: Event): void => void (state.dialog?.isBusy && event.preventDefault());
    const onClose = ({ target }: Event): void => {
      // A second Escape cannot be prevented. The dialog then opens again, so that the outcome is not lost.
      if (state.dialog?.isBusy) this.requestUpdate();
      else if (!(target as HTMLDialogElement).open) this.#closeDialog(state, state.outcome);
    };
    return keyed(
      state,
      html`${page}
        <dialog aria-labelledby="dialog-title" @cancel=${onCancel} @close=${onClose}>
          ${keyed(state.dialog, state.dialog?.render())}
        </dialog>`,
    );
  }

  #page(state: PageState, context: Context): Content {
    const offered = sections(context);
    if (!state.route || !offered.includes(state.route.section)) state.route = { section: offered[0] ?? "why" };
    const link = (section: Route["section"]): TemplateResult => {
      const current = section === state.route?.section ? "page" : "false";
      return html`<button type="button" aria-current=${current} @click=${() => context.go({ section })}>
        ${context.text(section)}
      </button>`;
    };
    return html`<nav aria-label=${context.text("sections")}>${offered.map(link)}</nav>
      <div role="status">${state.outcome ? html`<p class="notice">${state.outcome}</p>` : ""}</div>
      <div id="view">${keyed(state.route, view(context, state.route))}</div>`;
  }

  #context(state: PageState, rights: NonNullable<Identity["organization"]>, user?: string): Context {
    const context: Context = {
      organization: rights.slug,
      user,
      rights,
      queries: state.queries,
      text: this.#text,
      locale: localeOf(this),
      invitationLink: (secret) => this.invitationLink?.(secret) ?? secret,
      state: (key, initial) => remembered(state.states, key, initial),
      redraw: () => this.requestUpdate(),
      go: (route) => this.#go(state, route),
      open: (form: Form) => {
        Object.assign(state, {
          dialog: new FormDialog(form, context, (outcome) => this.#closeDialog(state, outcome)),
          outcome: undefined,
        });
        this.requestUpdate();
      },
    };
    return context;
  }

  #closeDialog(state: PageState, outcome?: string): void {
    Object.assign(state, { dialog: undefined, outcome });
    this.requestUpdate();
  }

  /** The focus goes to the heading of whatever is new, so that an Enter too many confirms nothing. */
  protected override updated(): void {
    const [root, before] = [this.renderRoot, this.#drawn];
    const { route, stage } = (this.#drawn = { route: this.#state?.route, stage: this.#state?.dialog?.stage });
    const dialog = root.querySelector("dialog");
    if (stage && !dialog?.open) dialog?.showModal();
    if (!stage) dialog?.close();
    const isNewView = route !== before.route && this.#state?.hasNavigated;
    // After a change, the button that began it may soon be gone.
    const hasChanged = !stage && before.stage && this.#state?.outcome;
    if (stage && stage !== before.stage) root.querySelector<HTMLElement>("#dialog-title")?.focus();
    else if (isNewView || hasChanged) root.querySelector<HTMLElement>("#view h2")?.focus();
  }
}

/** The language of the page, unless its tag is not a valid one. */
function localeOf(element: Element): string | undefined {
  try {
    return Intl.getCanonicalLocales(element.closest("[lang]")?.getAttribute("lang") ?? [])[0];
  } catch {
    return undefined;
  }
}
