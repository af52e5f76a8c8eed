import type { JSX } from "hono/jsx/jsx-runtime";
import { ActionButton, Field } from "./forms.tsx";
import { Live, Time } from "./parts.tsx";
import { Table } from "./tables.tsx";
import { link, type Pages, type Visit } from "./visit.ts";

const LOOK = { active: "ok", "not-active": "not-ok", "logged-off": "held", unknown: "waiting" };

/** For a running job about which its node cannot tell. */
export function Settling({ v, address }: { v: Visit; address: Record<string, string | number> }): JSX.Element {
  const input = (as: string) => ({ ...address, as });
  return (
    <details>
      <summary>Its node cannot tell what became of it</summary>
      <ActionButton
        v={v}
        operation="settleJob"
        input={input("not-arrived")}
        label="It did not arrive: submit it"
        confirm="If it did arrive, it will run twice. Submit it?"
      />
      <ActionButton v={v} operation="settleJob" input={input("arrived")} label="It arrived">
        <Field name="id" label="Its id on the node" required />
      </ActionButton>
      <ActionButton
        v={v}
        operation="settleJob"
        input={input("lost")}
        label="Give it up"
        confirm="It may still be running. End it as lost?"
      />
    </details>
  );
}

export const nodePages: Pages = {
  async "GET /nodes"(v) {
    const { nodes } = await v.client("listNodes", {});
    const remote = nodes.filter(({ type }) => type !== "local" && type !== "group");
    const mayLogOn = v.can("nodes:write") && remote.length > 0;
    const body = (
      <>
        {mayLogOn && (
          <details open={v.query.node !== undefined}>
            <summary>Log on to a node</summary>
            <ActionButton v={v} operation="logonNode" label="Log on" primary>
              <Field name="node" label="Node" value={v.query.node} choices={remote.map(({ name }) => name)} required />
              <Field name="user" label="User" value={v.query.user} />
              <Field name="password" label="Password" type="password" autocomplete="new-password" />
            </ActionButton>
          </details>
        )}
        <Live name="nodes">
          <Table
            of={nodes}
            columns={{
              Node: ({ name, type }) => (type === "local" ? name : <a href={`/edit/node/SYSDBA/${name}`}>{name}</a>),
              Number: (one) => one.number,
              Type: (one) => one.type,
              State: ({ state }) => <span class={`state ${LOOK[state]}`}>{state.replace("-", " ")}</span>,
              "Free slots": (one) => `${one.freeSlots} of ${one.slots}`,
              Answered: (one) => one.seenAt && <Time v={v} at={one.seenAt} />,
              Note: (one) => <span class="text">{one.problem ?? one.lacks ?? one.members.join(", ")}</span>,
              Actions: (one) =>
                mayLogOn &&
                remote.includes(one) &&
                (one.state === "logged-off" ? (
                  <a class="button" href={link("/nodes", { node: one.name, user: one.user ?? undefined })}>
                    Log on
                  </a>
                ) : (
                  <ActionButton
                    v={v}
                    operation="logoffNode"
                    input={{ node: one.name }}
                    label="Log off"
                    confirm="Start no more jobs there?"
                  />
                )),
            }}
          />
        </Live>
      </>
    );
    const aside = (
      <form class="action" method="post" action="/command">
        <button type="submit" name="line" value="STATUS NODES">
          Ask them now
        </button>
      </form>
    );
    return { title: "Nodes", aside, body, live: true };
  },
};
