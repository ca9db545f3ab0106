import { css } from "lit";

/** The font and the text's colour are the host's. All else follows from those, or from a `--grantbook-…` variable. */
export const styles = css`
  :host {
    --accent: var(--grantbook-accent, light-dark(#4146c7, #a9b0ff));
    --on-accent: var(--grantbook-on-accent, light-dark(#fff, #14162b));
    --danger: var(--grantbook-danger, light-dark(#b01e2c, #ff9da4));
    --success: var(--grantbook-success, light-dark(#146c36, #78dc9e));
    --surface: var(--grantbook-surface, Canvas);
    --muted: var(--grantbook-muted, color-mix(in srgb, currentColor 76%, transparent));
    --border: var(--grantbook-border, color-mix(in srgb, currentColor 22%, transparent));
    --radius: var(--grantbook-radius, 6px);
    display: block;
    line-height: 1.4;
    overflow-wrap: anywhere;
  }
  * {
    box-sizing: border-box;
  }
  :host([hidden]),
  [hidden] {
    display: none !important;
  }
  :focus-visible {
    outline: 2px solid var(--accent);
    outline-offset: 2px;
  }
  h2,
  h2:focus-visible {
    margin: 0;
    font-size: 1.25em;
    outline: none;
  }
  h3 {
    margin: 1.5em 0 0.4em;
    font-size: 1em;
  }
  p {
    margin: 0.5em 0;
  }
  .muted {
    color: var(--muted);
    font-size: 0.9em;
  }
  .yes {
    color: var(--success);
  }
  .no {
    color: var(--danger);
  }

  button,
  input,
  select {
    font: inherit;
    color: inherit;
    border: 1px solid var(--border);
    border-radius: var(--radius);
  }
  button {
    padding: 0.35em 0.8em;
    background: none;
    cursor: pointer;
    overflow-wrap: normal;
  }
  button:hover {
    border-color: currentColor;
  }
  button.primary {
    background: var(--accent);
    border-color: var(--accent);
    color: var(--on-accent);
  }
  button.danger {
    color: var(--danger);
  }
  button.link {
    padding: 0.1em 0;
    border: 0;
    color: var(--accent);
    text-align: start;
    overflow-wrap: anywhere;
  }
  button.link:hover {
    text-decoration: underline;
  }
  button[aria-disabled="true"] {
    cursor: progress;
  }
  input,
  select {
    width: 100%;
    padding: 0.4em 0.6em;
    background: var(--surface);
    border-color: var(--muted);
  }
  input[type="search"] {
    margin: 0.4em 0;
  }
  ::placeholder {
    color: var(--muted);
  }
  label {
    display: grid;
    grid-template-columns: minmax(0, 1fr);
    gap: 0.2em;
    margin: 0.6em 0;
  }
  form {
    max-width: 30em;
  }
  fieldset {
    min-width: 0;
    margin: 0;
    padding: 0;
    border: 0;
  }

  nav {
    display: flex;
    flex-wrap: wrap;
    column-gap: 0.4em;
    margin-bottom: 1em;
    border-bottom: 1px solid var(--border);
  }
  nav button {
    padding: 0.5em 0.6em;
    border-width: 0 0 2px;
    border-color: transparent;
    border-radius: 0;
  }
  nav button[aria-current="page"] {
    border-color: var(--accent);
    font-weight: 600;
  }
  .bar {
    display: flex;
    flex-wrap: wrap;
    gap: 0.5em;
    align-items: center;
    justify-content: space-between;
    margin: 0.6em 0;
  }
  .actions {
    display: flex;
    flex-wrap: wrap;
    gap: 0.5em;
  }
  .rows {
    margin: 0;
    padding: 0;
    list-style: none;
  }
  .rows > li {
    display: flex;
    flex-wrap: wrap;
    gap: 0.3em 1em;
    align-items: center;
    padding: 0.5em 0;
    border-bottom: 1px solid var(--border);
  }
  .rows > li > :first-child {
    flex: 1 1 11em;
    min-width: 0;
  }
  .title {
    width: fit-content;
    font-weight: 500;
  }
  .notice {
    margin: 0.6em 0;
    padding: 0.6em 0.8em;
    border-inline-start: 3px solid var(--accent);
    background: color-mix(in srgb, var(--accent) 9%, transparent);
  }
  .notice.danger {
    border-color: var(--danger);
    background: color-mix(in srgb, var(--danger) 9%, transparent);
  }
  .notice ul {
    margin: 0.3em 0 0;
    padding-inline-start: 1.2em;
    font-size: 0.9em;
  }

  .resource {
    display: flex;
    flex-wrap: wrap;
    align-items: baseline;
    padding: 0.4em 0;
    border-bottom: 1px solid var(--border);
  }
  .resource > strong {
    flex: 0 0 15em;
  }
  .resource > div {
    flex: 1 1 18em;
    display: grid;
    grid-template-columns: repeat(auto-fill, minmax(9em, 1fr));
  }
  .tick {
    display: flex;
    gap: 0.4em;
    align-items: center;
    margin: 0.3em 0;
  }
  .tick input {
    flex: none;
    width: 1.15em;
    height: 1.15em;
    margin: 0;
    accent-color: var(--accent);
  }
  .pending {
    position: sticky;
    bottom: 0;
    padding: 0.6em 0;
    background: var(--surface);
    border-top: 1px solid var(--border);
  }

  dialog {
    width: min(32em, 100% - 1.5em);
    max-width: none;
    padding: 1.2em;
    color: inherit;
    background: var(--surface);
    border: 1px solid var(--border);
    border-radius: calc(2 * var(--radius));
  }
  dialog::backdrop {
    background: rgb(0 0 0 / 50%);
  }
  dialog .actions {
    justify-content: end;
    margin-top: 1em;
  }
`;
