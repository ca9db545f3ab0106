import { Can, GrantbookProvider, useCan } from "grantbook/react";
import { StrictMode } from "react";
import { flushSync } from "react-dom";
import { createRoot } from "react-dom/client";

function Status() {
  return <i>{useCan("billing.manage").status}</i>;
}

const root = createRoot(document.querySelector("main"));

/** Draws the page for a token, and gives its text before any answer can have come. */
globalThis.draw = (url, token) => {
  flushSync(() =>
    root.render(
      <StrictMode>
        <GrantbookProvider url={url} token={token} organization="northwind">
          <Can
            permission="deploys.run"
            project="storefront"
            loading="loading"
            denied="denied"
            failed={(error) => error.code}
          >
            Deploy
          </Can>{" "}
          <Status />
        </GrantbookProvider>
      </StrictMode>,
    ),
  );
  return document.querySelector("main").textContent;
};
