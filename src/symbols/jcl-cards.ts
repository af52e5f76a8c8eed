import { lackedCharacter } from "../definitions/base/code-pages.ts";
import { JclError, LineTooLong } from "./jcl-error.ts";

const CARD_COLUMNS = 80;
const STATEMENT_COLUMNS = 71;
/** Column 72 and the sequence field. */
const MARGIN = /^.(?:\w{0,4}\d{4,8})?$/;
const WITHOUT_OPERANDS = /^(ELSE|ENDIF|PEND|CNTL|ENDCNTL)?$/;

/** What a statement's next line goes on with. */
type Continued = "operands" | "quotation" | "condition" | "comment";

/** JES would cut a line off or get other characters, and run what is left. */
export function requireCards(jcl: string, codePage: string | undefined): void {
  const lacked = lackedCharacter(jcl, codePage);
  if (lacked) throw new JclError(lacked.problem, lacked.line);
  const lines = jcl.split("\n").map((line) => line.trimEnd());
  let statement = { operation: "", operands: "" };
  let continued: Continued | undefined;
  let data: { delimiter: string; endsAtStatement: boolean } | undefined;

  for (const [index, line] of lines.entries()) {
    if (line.length > CARD_COLUMNS)
      throw new LineTooLong(
        `it has ${line.length} columns after replacement, and z/OS takes ${CARD_COLUMNS}`,
        index + 1,
      );
    if (data && !line.startsWith(data.delimiter) && !(data.endsAtStatement && line.startsWith("//"))) continue;
    const isDelimiter = data && line.startsWith(data.delimiter) && !/^\/\*[A-Z]/.test(line);
    data = undefined;
    if (isDelimiter || !/^\/\/(?!\*)|^\/\*[A-Z]/.test(line)) continue;

    const [field, margin] = [line.slice(0, STATEMENT_COLUMNS), line.slice(STATEMENT_COLUMNS)];
    if (!line.startsWith("// ")) continued = undefined;
    const [opening = "", operation = ""] = (continued ? /^.. */ : /^(?:\/\/\S* *|\/\*)(\S*) */).exec(field) ?? [];
    if (!continued) statement = { operation, operands: "" };
    const kind =
      continued ?? (operation === "IF" ? "condition" : WITHOUT_OPERANDS.test(operation) ? "comment" : "operands");
    const { operands, goesOn } = operandsIn(field.slice(opening.length), kind);

    const isQuotationContinued = goesOn === "quotation" && /^\/\/ {13}/.test(lines[index + 1] ?? "");
    const isCut =
      goesOn === "quotation" || goesOn === "condition" || operands === ""
        ? !(MARGIN.test(margin) && (isQuotationContinued || margin.startsWith(" ")))
        : !margin.startsWith(" ") && !(goesOn && MARGIN.test(margin));
    if (margin && kind !== "comment" && opening.length + operands.length === STATEMENT_COLUMNS && isCut)
      throw new LineTooLong(
        `its operands pass column ${STATEMENT_COLUMNS} after replacement, and JES reads none from there on`,
        index + 1,
      );

    statement.operands += operands;
    continued = goesOn ?? (/^\S/.test(margin) ? "comment" : undefined);
    const [, kindOfData] =
      (!goesOn && statement.operation === "DD" && /^(\*|DATA)(,|$)/.exec(statement.operands)) || [];
    if (kindOfData) {
      const [, quoted, plain] = /\bDLM=(?:'((?:[^']|'')+)'|([^,]+))/.exec(statement.operands) ?? [];
      const delimiter = (quoted?.replaceAll("''", "'") ?? plain ?? "/*").replaceAll("&&", "&");
      data = { delimiter, endsAtStatement: kindOfData === "*" };
    }
  }
}

/** Operands end at a blank outside quotes, and an IF statement's with THEN. */
function operandsIn(text: string, kind: Continued): { operands: string; goesOn?: Continued | undefined } {
  if (kind === "comment") return { operands: "" };
  if (kind === "condition") {
    const whole = /^.*?\bTHEN\b/.exec(text)?.[0];
    return whole ? { operands: whole } : { operands: text, goesOn: "condition" };
  }
  const opened = kind === "quotation" ? "'" : "";
  const [all = "", unclosed] = /^(?:'[^']*'|[^ '])*('.*)?/.exec(opened + text) ?? [];
  const goesOn = unclosed ? "quotation" : all.endsWith(",") ? "operands" : undefined;
  return { operands: all.slice(opened.length), goesOn };
}
