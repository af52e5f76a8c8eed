import { ABSOLUTE_RUN, NO_RUN } from "../../definitions/base/condition-reference.ts";
import { pageOf } from "../../definitions/base/names.ts";
import { explainCode } from "../../messages/language.ts";
import { notFound } from "../../messages/refusal.ts";
import { ActionButton, chosen, Field, Filter, NETWORK_FILTER } from "./forms.tsx";
import { Live, SubjectLink, Time } from "./parts.tsx";
import { LogTable, PagedTable } from "./tables.tsx";
import { link, PAGE_SIZE, type Pages, paging } from "./visit.ts";

const MAIL_FILTER = [
  { name: "mailbox", label: "Mailbox" },
  { name: "open", label: "Only open requests", choices: ["yes"] },
];
const CONDITION_FILTER = [
  ...NETWORK_FILTER,
  { name: "name", label: "Condition", hint: "+* is global" },
  { name: "date", label: "Date", type: "date" },
];
const RESOURCE_FILTER = [{ name: "name", label: "Resource" }];
const LOG_FILTER = [
  { name: "search", label: "Text" },
  ...NETWORK_FILTER,
  { name: "run", label: "Run" },
  { name: "job", label: "Job" },
  { name: "code", label: "Code" },
  { name: "user", label: "User" },
  { name: "from", label: "From", type: "date" },
  { name: "to", label: "To", type: "date" },
];

export const listPages: Pages = {
  async "GET /mail"(v) {
    const { messages } = await v.client("listMail", { ...chosen(v, MAIL_FILTER), limit: paging(v).limit });
    const body = (
      <>
        <Filter v={v} fields={MAIL_FILTER} />
        <Live name="mail">
          <PagedTable
            v={v}
            of={messages}
            columns={{
              Time: (one) => <Time v={v} at={one.at} />,
              Mailbox: (one) => one.mailbox,
              From: (one) => <SubjectLink of={one} />,
              Text: (one) => <span class="text">{one.text}</span>,
              Actions: (one) => {
                if (one.confirmedBy) return `confirmed by ${one.confirmedBy}`;
                if (!one.open)
                  return <ActionButton v={v} operation="deleteMail" input={{ id: one.id }} label="Delete" />;
                if (one.asksForSymbols)
                  return (
                    <a class="button primary" href={`${pageOf({ ...one, job: null })}/symbols`}>
                      Give values
                    </a>
                  );
                return <ActionButton v={v} operation="confirmMail" input={{ id: one.id }} label="Confirm" primary />;
              },
            }}
          />
        </Live>
      </>
    );
    return { title: "Mailbox", body, live: true };
  },

  async "GET /conditions"(v) {
    const { conditions } = await v.client("listConditions", { ...chosen(v, CONDITION_FILTER), limit: paging(v).limit });
    const body = (
      <>
        <Filter v={v} fields={CONDITION_FILTER} />
        {v.can("conditions:write") && (
          <details>
            <summary>Set a condition</summary>
            <ActionButton v={v} operation="setConditions" label="Set" primary>
              <Field name="owner" label="Owner" value={v.actor.owner} />
              <Field name="network" label="Network" />
              <Field name="name" label="Condition" required />
              <Field name="run" label="For the run" />
              <Field name="date" label="Or for the date" type="date" />
              <Field name="absolute" label="Or absolute" choices={["yes"]} />
            </ActionButton>
          </details>
        )}
        <Live name="conditions">
          <PagedTable
            v={v}
            of={conditions}
            columns={{
              Condition: (one) => one.name,
              Of: (one) =>
                one.name.startsWith("+") ? (
                  "all"
                ) : (
                  <SubjectLink of={{ ...one, run: one.run > NO_RUN ? one.run : null }} />
                ),
              Date: (one) => <span class="word">{one.run === ABSOLUTE_RUN ? "absolute" : one.date}</span>,
              Set: (one) => <Time v={v} at={one.setAt} />,
              Actions: ({ owner, network, name, run, date }) =>
                v.can("conditions:delete") && (
                  <ActionButton
                    v={v}
                    operation="deleteConditions"
                    input={{
                      owner,
                      network,
                      name,
                      ...(run === ABSOLUTE_RUN ? { absolute: "yes" } : run > NO_RUN ? { run } : { date }),
                    }}
                    label="Delete"
                    confirm={run === NO_RUN ? `Delete every ${name} of ${date}?` : `Delete ${name}?`}
                  />
                ),
            }}
          />
        </Live>
      </>
    );
    return { title: "Conditions", body, live: true };
  },

  async "GET /resources"(v) {
    const { resources } = await v.client("listResources", { ...chosen(v, RESOURCE_FILTER), limit: paging(v).limit });
    const holder = (address: string, quantity: number): unknown => {
      const [owner = "", network, run, job] = address.split("/");
      return (
        <div>
          <a href={pageOf({ owner, network, run, job })}>{address}</a> ({quantity})
        </div>
      );
    };
    const body = (
      <>
        <Filter v={v} fields={RESOURCE_FILTER} />
        <Live name="resources">
          <PagedTable
            v={v}
            of={resources}
            columns={{
              Resource: (one) => one.name,
              Type: (one) => one.type,
              "In use": (one) => (
                <span class="word">
                  <progress max={one.quantity || 1} value={one.used} /> {one.used} of {one.quantity} {one.problem}
                </span>
              ),
              "Held by": (one) => <>{one.holders.map((held) => holder(held.holder, held.quantity))}</>,
              Queue: (one) => (
                <>
                  {one.waiters.slice(0, 5).map((waiter) => holder(waiter.job, waiter.quantity))}
                  {one.waiters.length > 5 && "and more"}
                </>
              ),
              Actions: ({ name, holders }) => (
                <div class="links">
                  {v.can("resources:write") && (
                    <ActionButton v={v} operation="setResource" input={{ name }} label="Set">
                      <Field name="quantity" label="Quantity" type="number" required />
                    </ActionButton>
                  )}
                  {v.can("activePrerequisites:write") && holders.some(({ hold }) => hold !== "job") && (
                    <ActionButton
                      v={v}
                      operation="releaseResource"
                      input={{ name }}
                      label="Release"
                      confirm="Release all that runs hold of it?"
                    />
                  )}
                </div>
              ),
            }}
          />
        </Live>
      </>
    );
    return { title: "Resources", body, live: true };
  },

  async "GET /log"(v) {
    const { before } = v.query;
    const { entries } = await v.client("listLog", { ...chosen(v, LOG_FILTER), before, limit: PAGE_SIZE });
    const body = (
      <>
        <Filter v={v} fields={LOG_FILTER} />
        <Live name="log">
          <LogTable v={v} entries={entries} />
          <nav class="pager" aria-label="Pages">
            {before && <a href={link("/log", { ...v.query, before: undefined })}>← Newest</a>}
            {entries.length === PAGE_SIZE && (
              <a href={link("/log", { ...v.query, before: entries[0]?.id })} rel="next">
                Older →
              </a>
            )}
          </nav>
        </Live>
      </>
    );
    // A search may read the whole log, so it is not repeated.
    return { title: "Log", body, live: Object.keys(v.query).length === 0 || v.query.run !== undefined };
  },

  "GET /messages/:name"({ params, actor }) {
    const entry = explainCode(params.name, actor.language);
    if (!entry) throw notFound(`The message ${params.name}`);
    return {
      title: entry.code,
      body: (
        <div lang={actor.language}>
          <p class="banner">{entry.text}</p>
          <p>{entry.explanation}</p>
          <p>{entry.remedy}</p>
        </div>
      ),
    };
  },
};
