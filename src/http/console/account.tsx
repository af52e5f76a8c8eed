import type { JSX } from "hono/jsx/jsx-runtime";
import { LANGUAGES } from "../../messages/language.ts";
import { editorLink, NewButton } from "./editor.tsx";
import { ActionButton, Field, Filter } from "./forms.tsx";
import { Facts, Time } from "./parts.tsx";
import { PagedTable, Table } from "./tables.tsx";
import { type Pages, paging, type Visit } from "./visit.ts";

function PasswordForm({ v, user, needsCurrent }: { v: Visit; user?: string; needsCurrent?: boolean }): JSX.Element {
  return (
    <ActionButton v={v} operation="setPassword" input={{ user }} label="Set the password">
      {!user && <Field name="user" label="User" required />}
      {needsCurrent && (
        <Field name="current" label="Present password" type="password" autocomplete="current-password" required />
      )}
      <Field name="password" label="New password" type="password" autocomplete="new-password" required />
    </ActionButton>
  );
}

export const accountPages: Pages = {
  async "GET /account"(v) {
    const {
      name: user,
      type,
      owner,
      owners,
      mailboxes,
      language,
      hasPassword,
      singleSignOn,
      rights,
    } = await v.client("showUser", { user: v.actor.name });
    const { tokens } = await v.client("listTokens", { user });
    const body = (
      <>
        <Facts of={{ Type: type, Owners: [owner, ...owners].join(", "), Mailboxes: mailboxes.join(", ") }} />
        <h2>Language of messages</h2>
        <ActionButton v={v} operation="setLanguage" label="Set">
          <Field name="language" label="Language" choices={LANGUAGES} value={language} required />
        </ActionButton>
        <h2>Password</h2>
        {singleSignOn ? (
          <p>You log in by single sign-on, so your password is the provider's matter.</p>
        ) : (
          <PasswordForm v={v} user={user} needsCurrent={hasPassword && type !== "administrator"} />
        )}
        <h2>Tokens and sessions</h2>
        <Table
          of={tokens}
          columns={{
            Label: (one) => one.label,
            Created: (one) => <Time v={v} at={one.createdAt} />,
            Expires: (one) => one.expiresAt && <Time v={v} at={one.expiresAt} />,
            Actions: ({ id, expiresAt }) =>
              expiresAt && (
                <ActionButton v={v} operation="revokeToken" input={{ user, id }} label="Revoke" confirm="Revoke it?" />
              ),
          }}
        />
        <h2>Rights</h2>
        <Facts of={rights} />
      </>
    );
    return {
      title: user,
      aside: (
        <form method="post" action="/logout">
          <button type="submit">Log out</button>
        </form>
      ),
      body,
    };
  },

  async "GET /users"(v) {
    const { users } = await v.client("listUsers", { name: v.query.name, limit: paging(v).limit });
    const body = (
      <>
        <div class="apart">
          <Filter v={v} fields={[{ name: "name", label: "User" }]} />
          {v.can("users:write") && <NewButton kind="user" />}
        </div>
        <PagedTable
          v={v}
          of={users}
          columns={{
            User: ({ name, owner, singleSignOn }) =>
              singleSignOn ? name : <a href={editorLink({ kind: "user", owner, name })}>{name}</a>,
            Type: (one) => one.type,
            Owners: (one) => [one.owner, ...one.owners].join(", "),
            Mailboxes: (one) => one.mailboxes.join(", "),
            Password: (one) => (one.singleSignOn ? "single sign-on" : one.hasPassword ? "set" : "none"),
            Actions: ({ name }) =>
              v.can("users:delete") && (
                <ActionButton
                  v={v}
                  operation="deleteUser"
                  input={{ user: name }}
                  label="Delete"
                  confirm={`Delete ${name}?`}
                />
              ),
          }}
        />
        {v.can("users:write") && (
          <>
            <h2>Password</h2>
            <PasswordForm v={v} />
          </>
        )}
      </>
    );
    return { title: "Users", trail: [["Menu", "/menu"]], body };
  },
};
