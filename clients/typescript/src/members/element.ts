// The element: its session, its navigation, its dialog and the focus.

import { html, LitElement, type PropertyValues, type TemplateResult } from "lit";
import { keyed } from "lit/directives/keyed.js";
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
interface Visit {
  queries: Queries;
  stopWatching(): void;
  route?: Route;
  /** Until then, the focus is the host's. */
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

  #visit?: Visit;
  #setupError?: unknown;
  /** The route and the dialog's stage at the last drawing. */
  #drawn: { route?: Route; stage?: string } = {};

  readonly #text: Translate = (key, values = {}) =>
    (this.texts?.[key] ?? DEFAULT_TEXTS[key]).replace(/{(\w+)}/g, (whole, name: string) => String(values[name] ?? whole));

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

  #restart(): void {
    this.#visit?.stopWatching();
    [this.#visit, this.#setupError] = [undefined, undefined];
    this.requestUpdate();
    if (!this.isConnected || !this.url || !this.token) return;
    try {
      const session: Session = new Session(this.url, this.token, () => this.#visit?.queries.session === session && this.#restart());
      const queries = new Queries(session, () => this.requestUpdate());
      this.#visit = { queries, states: new Map(), stopWatching: session.watchAccess(() => queries.refresh()) };
    } catch (error) {
      this.#setupError = error;
    }
  }

  protected override render(): unknown {
    const [visit, text] = [this.#visit, this.#text];
    if (!visit) return this.#setupError ? html`<p class="notice danger" role="alert">${message(text, this.#setupError)}</p>` : "";
    visit.queries.beginDrawing();
    const identity = visit.queries.get<Identity>(IDENTITY, { organization: this.organization });
    const page = loaded({ text, queries: visit.queries }, identity, ({ viewer, organization }) =>
      organization ? this.#page(visit, this.#context(visit, organization, viewer.user?.key)) : html`<p>${text("noOrganization")}</p>`,
    );
    const onCancel = (event: Event): void => void (visit.dialog?.isBusy && event.preventDefault());
    const onClose = ({ target }: Event): void => void ((target as HTMLDialogElement).open || this.#closeDialog(visit, visit.outcome));
    return keyed(visit, html`${page}
      <dialog aria-labelledby="dialog-title" @cancel=${onCancel} @close=${onClose}>${keyed(visit.dialog, visit.dialog?.render())}</dialog>`);
  }

  #page(visit: Visit, context: Context): Content {
    const offered = sections(context);
    if (!visit.route || !offered.includes(visit.route.section)) visit.route = { section: offered[0] ?? "why" };
    const link = (section: Route["section"]): TemplateResult => {
      const current = section === visit.route?.section ? "page" : "false";
      return html`<button type="button" aria-current=${current} @click=${() => context.go({ section })}>${context.text(section)}</button>`;
    };
    return html`<nav aria-label=${context.text("sections")}>${offered.map(link)}</nav>
      <div role="status">${visit.outcome ? html`<p class="notice">${visit.outcome}</p>` : ""}</div>
      <div id="view">${keyed(visit.route, view(context, visit.route))}</div>`;
  }

  #context(visit: Visit, rights: NonNullable<Identity["organization"]>, user?: string): Context {
    const context: Context = {
      organization: rights.slug,
      user,
      rights,
      queries: visit.queries,
      text: this.#text,
      locale: this.closest("[lang]")?.getAttribute("lang") || undefined,
      invitationLink: (secret) => this.invitationLink?.(secret) ?? secret,
      state: (key, initial) => remembered(visit.states, key, initial),
      redraw: () => this.requestUpdate(),
      go: (route) => {
        Object.assign(visit, { route, hasNavigated: true, states: new Map(), outcome: undefined });
        this.requestUpdate();
      },
      open: (form: Form) => {
        Object.assign(visit, { dialog: new FormDialog(form, context, (outcome) => this.#closeDialog(visit, outcome)), outcome: undefined });
        this.requestUpdate();
      },
    };
    return context;
  }

  #closeDialog(visit: Visit, outcome?: string): void {
    Object.assign(visit, { dialog: undefined, outcome });
    this.requestUpdate();
  }

  /** The focus goes to the heading of whatever is new, so that an Enter too many confirms nothing. */
  protected override updated(): void {
    const [root, before] = [this.renderRoot, this.#drawn];
    const { route, stage } = (this.#drawn = { route: this.#visit?.route, stage: this.#visit?.dialog?.stage });
    const dialog = root.querySelector("dialog");
    if (stage && !dialog?.open) dialog?.showModal();
    if (!stage) dialog?.close();
    const isNewView = route !== before.route && this.#visit?.hasNavigated;
    // After a change, the button that began it may soon be gone.
    const hasChanged = !stage && before.stage && this.#visit?.outcome;
    if (stage && stage !== before.stage) root.querySelector<HTMLElement>("#dialog-title")?.focus();
    else if (isNewView || hasChanged) root.querySelector<HTMLElement>("#view h2")?.focus();
  }
}
