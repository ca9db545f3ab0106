"use client";

import { createContext, createElement, type ReactNode, useContext, useEffect, useMemo, useState } from "react";
import { Grantbook, type PermissionKey, type Scope } from "./index.js";

/** Only `"allowed"` is a yes. */
export type Access =
  { status: "loading" | "allowed" | "denied"; error?: undefined } | { status: "failed"; error: Error };

interface Session {
  client?: Grantbook;
  organization?: string;
  /** Each is called when the user's access may have changed. */
  listeners: Set<() => void>;
}

const RETRY_AFTER = 3000;
const LOADING: Access = { status: "loading" };
const SessionContext = createContext<Session | null>(null);

export interface ProviderProps {
  /** The server's address, without `/graphql`. */
  url: string;
  /** The signed-in user's token. Until there is one, every check is loading. Another token drops all answers. */
  token: string | null | undefined;
  /** For the checks that name none. A token that is bound to an organization needs none. */
  organization?: string;
  children?: ReactNode;
}

export function GrantbookProvider({ url, token, organization, children }: ProviderProps): ReactNode {
  const session = useMemo<Session>(
    () => ({ client: token ? new Grantbook({ url, key: token }) : undefined, organization, listeners: new Set() }),
    [url, token, organization],
  );
  useEffect(() => session.client?.watchAccess(() => session.listeners.forEach((listener) => listener())), [session]);
  return createElement(SessionContext.Provider, { value: session }, children);
}

/** Whether the signed-in user has a permission. It follows changes of their access. */
export function useCan(permission: PermissionKey, scope: Scope = {}): Access {
  const session = useContext(SessionContext);
  if (!session) throw new Error("useCan and <Can> need a <GrantbookProvider> above them.");
  const { organization = session.organization, project } = scope;
  const question = useMemo(
    () => ({ session, check: { permission, organization, project } }),
    [session, permission, organization, project],
  );
  const [answer, setAnswer] = useState<{ question: typeof question; access: Access }>();

  useEffect(() => {
    const { client, listeners } = question.session;
    if (!client) return;
    let [asked, shown] = [0, 0];
    let timer: ReturnType<typeof setTimeout> | undefined;
    const ask = async (): Promise<void> => {
      const number = ++asked;
      const access = await client.can(question.check).then(
        (allowed): Access => ({ status: allowed ? "allowed" : "denied" }),
        (error: Error): Access => ({ status: "failed", error }),
      );
      // An answer must not replace one that was asked for later.
      if (number < shown) return;
      shown = number;
      setAnswer({ question, access });
      clearTimeout(timer);
      if (access.status === "failed") timer = setTimeout(ask, RETRY_AFTER);
    };
    listeners.add(ask);
    void ask();
    return () => {
      listeners.delete(ask);
      clearTimeout(timer);
      shown = Number.POSITIVE_INFINITY;
      // A hidden <Activity> keeps its state, and would show this answer again later.
      setAnswer(undefined);
    };
  }, [question]);

  return answer?.question === question ? answer.access : LOADING;
}

export interface CanProps extends Scope {
  permission: PermissionKey;
  /** Shown only to someone who has the permission. */
  children?: ReactNode;
  loading?: ReactNode;
  denied?: ReactNode;
  failed?: ReactNode | ((error: Error) => ReactNode);
}

export function Can({ permission, organization, project, children, loading, denied, failed }: CanProps): ReactNode {
  const access = useCan(permission, { organization, project });
  if (access.status === "failed") return typeof failed === "function" ? failed(access.error) : failed;
  return { allowed: children, loading, denied }[access.status];
}
