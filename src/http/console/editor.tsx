import type { JSX } from "hono/jsx/jsx-runtime";
import { pageOf } from "../../definitions/base/names.ts";
import { KINDS } from "../../definitions/kinds/definition.ts";
import { type Fault, Refusal } from "../../messages/refusal.ts";
import { rightFor } from "../../operations/base/definition-rights.ts";
import type { InputOf } from "../../operations/index.ts";
import { STATUS_OF } from "../errors.ts";
import { goOn } from "./cookies.ts";
import { ActionButton, chosen, Field, Filter, Hidden } from "./forms.tsx";
import { Problem, Tabs, Time } from "./parts.tsx";
import { PagedTable } from "./tables.tsx";
import { link, type Page, type Pages, paging, type Visit } from "./visit.ts";

const MIN_LINES = 12;

interface EditorProps {
  v: Visit;
  text: string;
  version: string;
  refusal?: Refusal | undefined;
  /** Given once the text has been checked and has no error. */
  warnings?: readonly Fault[] | undefined;
  canCheck?: boolean;
}

export function Editor({ v, text, version, refusal, warnings, canCheck }: EditorProps): JSX.Element {
  const faults = refusal?.faults ?? warnings ?? [];
  const lines = text.split("\n");
  const rows = Math.max(MIN_LINES, lines.length + 1);
  const byLine = Map.groupBy(faults, ({ line }) => line);
  return (
    <form method="post" action={v.here}>
      {refusal && <Problem>{refusal.message}</Problem>}
      {warnings && (
        <p class="banner ok" role="status">
          It has no faults, and is not saved yet.
        </p>
      )}
      {faults.length > 0 && (
        <ul class="faults">
          {faults.map(({ line, text: fault, severity }) => (
            <li class={severity}>
              <a href={`#line-${line}`} data-line={line}>
                Line {line}
              </a>{" "}
              {fault}
              <code>{lines[line - 1]}</code>
            </li>
          ))}
        </ul>
      )}
      <Hidden values={{ version }} />
      <div class="editor">
        <div class="gutter" aria-hidden="true">
          {Array.from({ length: rows }, (_, index) => {
            const [fault] = byLine.get(index + 1) ?? [];
            return fault ? <span id={`line-${fault.line}`} class={fault.severity} title={fault.text} /> : <span />;
          })}
        </div>
        {/* A browser drops a line end that comes first. */}
        <textarea
          name="text"
          aria-label="Text"
          rows={rows}
          wrap="off"
          spellcheck={false}
          autocapitalize="off"
        >{`\n${text}`}</textarea>
      </div>
      <div class="links sticky">
        <button type="submit" class="primary">
          Save
        </button>
        {canCheck && (
          <button type="submit" name="check" value="yes">
            Check
          </button>
        )}
      </div>
    </form>
  );
}

export function editorLink({ kind, owner, name, job, part, add }: InputOf<"openDraft">): string {
  return link(`/edit/${kind}/${owner}/${name}`, { job, part, add: add ? "yes" : undefined });
}

function draftOf({ params: { kind, owner, name }, query: { job, part, add } }: Visit): InputOf<"openDraft"> {
  return { kind, owner, name, job, part, add };
}

const listOf = (kind: string): string => (kind === "user" ? "/users" : `/definitions/${kind}`);

function editorPage(props: EditorProps): Page {
  const { kind, name, job, part, add } = draftOf(props.v);
  const what = part
    ? `${part === "jcl" ? "JCL" : part} of ${[name, job].filter(Boolean).join("/")}`
    : `${kind} ${name}`;
  return {
    title: `${add ? "New" : "Edit"} ${what}`,
    trail: [[kind === "user" ? "Users" : "Definitions", listOf(kind)]],
    body: <Editor {...props} canCheck />,
    status: props.refusal ? STATUS_OF[props.refusal.kind] : 200,
  };
}

const LABELS: Record<(typeof KINDS)[number], string> = {
  network: "Networks",
  symbols: "Symbol tables",
  calendar: "Calendars",
  schedule: "Schedules",
  member: "Members",
  resource: "Resources",
  node: "Nodes",
  routine: "Routines",
  settings: "Settings",
};

export function readableKinds(v: Visit): Record<string, string> {
  const kinds = (Object.keys(LABELS) as typeof KINDS).filter((kind) => v.can(rightFor(kind, "read")));
  return Object.fromEntries(
    kinds.map((kind) => [LABELS[kind], kind === "settings" ? "/edit/settings/SYSDBA/SYSTEM" : listOf(kind)]),
  );
}

export function NewButton({ kind }: { kind: string }): JSX.Element {
  return (
    <form class="action" method="get" action={`/new/${kind}`}>
      <Field name="name" label={`Name of a new ${kind === "symbols" ? "table" : kind}`} required />
      <button type="submit">Add</button>
    </form>
  );
}

const FILTER = [
  { name: "owner", label: "Owner" },
  { name: "name", label: "Name", hint: "AB*  A?C  AB>" },
];

export const editorPages: Pages = {
  async "GET /definitions/:kind"(v) {
    const { definitions } = await v.client("listDefinitions", {
      kind: v.params.kind,
      ...chosen(v, FILTER),
      limit: paging(v).limit,
    });
    const kind = KINDS.find((known) => known === v.params.kind.toLowerCase()) ?? "network";
    const body = (
      <>
        <Tabs tabs={readableKinds(v)} current={LABELS[kind]} />
        <div class="apart">
          <Filter v={v} fields={FILTER} />
          {v.can(rightFor(kind, "write")) && <NewButton kind={kind} />}
        </div>
        <PagedTable
          v={v}
          of={definitions}
          columns={{
            Name: ({ owner, name }) => <a href={editorLink({ kind, owner, name })}>{name}</a>,
            Owner: (one) => one.owner,
            Changed: (one) => (
              <>
                <Time v={v} at={one.updatedAt} /> by {one.updatedBy}
              </>
            ),
            Description: (one) => <span class="text">{one.description}</span>,
            Actions: ({ owner, name }) =>
              v.can(rightFor(kind, "delete")) && (
                <ActionButton
                  v={v}
                  operation="deleteDefinition"
                  input={{ kind, owner, name }}
                  label="Delete"
                  confirm={`Delete ${name}?`}
                />
              ),
          }}
        />
      </>
    );
    return { title: "Definitions", body };
  },

  "GET /new/:kind": ({ c, params, query, actor }) =>
    c.redirect(
      editorLink({
        kind: encodeURIComponent(params.kind),
        owner: actor.owner,
        name: encodeURIComponent(query.name ?? "NEW"),
        add: true,
      }),
      303,
    ),

  async "GET /edit/:kind/:owner/:name"(v) {
    return editorPage({ v, ...(await v.client("openDraft", draftOf(v))) });
  },

  async "POST /edit/:kind/:owner/:name"(v) {
    const { text = "", version = "", check } = v.form;
    try {
      const {
        definitions: [saved],
        warnings,
      } = await v.client("saveDraft", { ...draftOf(v), text, version, check });
      if (check || !saved) return editorPage({ v, text, version, warnings });
      const notice = [
        `${saved.name}: ${saved.result}`,
        ...warnings.map((warning) => `line ${warning.line}: ${warning.text}`),
      ];
      return goOn(
        v.c,
        saved.kind === "network"
          ? pageOf({ owner: saved.owner, network: saved.name })
          : saved.kind === "settings"
            ? v.here
            : listOf(saved.kind),
        notice.join("; "),
      );
    } catch (error) {
      if (error instanceof Refusal) return editorPage({ v, text, version, refusal: error });
      throw error;
    }
  },
};
