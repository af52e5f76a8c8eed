import { checkDefinitions } from "../../src/check/check-definitions.ts";
import { parseDefinitions } from "../../src/definitions/parse/parse-definitions.ts";
import { yaml } from "./files.ts";

/** The faults of these documents, each as "LINE: TEXT". */
export function faultsOf(...documents) {
  const parsed = parseDefinitions([{ path: "net.yaml", text: yaml(...documents) }]);
  const faults = [...parsed.faults, ...checkDefinitions(parsed, undefined, Date.parse("2027-01-01"))];
  return faults.map(({ line, text, severity }) => `${line}: ${severity === "warning" ? "warning: " : ""}${text}`);
}

export function definitionsOf(...documents) {
  const { located, faults } = parseDefinitions([{ path: "net.yaml", text: yaml(...documents) }]);
  if (faults.length > 0) throw new Error(JSON.stringify(faults));
  return located.map(({ definition }) => definition);
}
