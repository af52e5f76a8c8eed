import type { Child } from "hono/jsx";
import type { JSX } from "hono/jsx/jsx-runtime";
import type { ActionName } from "./actions.ts";
import type { Visit } from "./visit.ts";

export function Hidden({ values }: { values: Record<string, string | number | null | undefined> }): JSX.Element {
  return (
    <>
      {Object.entries(values).map(
        ([name, value]) => value !== undefined && value !== null && <input type="hidden" name={name} value={value} />,
      )}
    </>
  );
}

interface ActionProps {
  v: Visit;
  operation: ActionName;
  input?: Record<string, string | number | null | undefined>;
  label: string;
  confirm?: string | undefined;
  primary?: boolean;
  children?: Child;
}

/** A button, after any fields, that carries out an operation and comes back. */
export function ActionButton({
  v,
  operation,
  input = {},
  label,
  confirm,
  primary,
  children,
}: ActionProps): JSX.Element {
  return (
    <form class="action" method="post" action={`/do/${operation}`} data-confirm={confirm}>
      <Hidden values={{ ...input, back: v.here }} />
      {children}
      <button type="submit" class={primary ? "primary" : undefined}>
        {label}
      </button>
    </form>
  );
}

export interface FieldProps {
  name: string;
  label: string;
  value?: string | undefined;
  type?: string;
  choices?: readonly string[] | undefined;
  required?: boolean;
  hint?: string;
  autocomplete?: string;
}

export function Field({
  name,
  label,
  value,
  type = "text",
  choices,
  required,
  hint,
  autocomplete = "off",
}: FieldProps): JSX.Element {
  return (
    // biome-ignore lint/a11y/noLabelWithoutControl: the control is in either branch
    <label>
      <span>{label}</span>
      {choices ? (
        <select name={name} required={required}>
          {(required ? choices : ["", ...choices]).map((choice) => (
            <option value={choice} selected={choice === value}>
              {choice}
            </option>
          ))}
        </select>
      ) : (
        <input
          name={name}
          type={type}
          value={value}
          required={required}
          placeholder={hint}
          autocomplete={autocomplete}
          autocapitalize="off"
          step={type === "number" ? "any" : undefined}
        />
      )}
    </label>
  );
}

export function Filter({
  v,
  fields,
  keep,
}: {
  v: Visit;
  fields: FieldProps[];
  keep?: Record<string, string | undefined>;
}): JSX.Element {
  return (
    <form class="filter" method="get" action={v.c.req.path}>
      <Hidden values={keep ?? {}} />
      {fields.map((field) => (
        <Field {...field} value={v.query[field.name]} />
      ))}
      <button type="submit">Show</button>
    </form>
  );
}

export const NETWORK_FILTER: FieldProps[] = [
  { name: "owner", label: "Owner" },
  { name: "network", label: "Network", hint: "AB*  A?C  AB>" },
];

/** The query's values of these fields. */
export function chosen({ query }: Visit, fields: readonly FieldProps[]): Record<string, string | undefined> {
  return Object.fromEntries(fields.map(({ name }) => [name, query[name]]));
}
