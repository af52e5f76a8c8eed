import { MONTH_NAMES } from "../definitions/kinds/schedule.ts";
import { zoned } from "../time/zoned-time.ts";
import { formatDate } from "./date-functions.ts";

export interface JobIdentity {
  readonly owner: string;
  readonly network: string;
  readonly run: number;
  readonly job?: string | undefined;
  readonly symbolTable?: string | undefined;
}

export interface Circumstances extends JobIdentity {
  readonly date: string;
  readonly timezone: string;
  readonly nowMs: number;
  readonly jobId?: number | undefined;
  readonly node: string;
  readonly activatedBy: string;
  readonly origin: keyof typeof ORIGIN_CODES;
  readonly copyValue?: string | undefined;
  readonly caller?: JobIdentity | undefined;
}

const ORIGIN_CODES = {
  manual: "M",
  schedule: "S",
  action: "E",
  "sub-network": "U",
  recovery: "R",
  routine: "A",
} as const;

type Source = (now: Circumstances) => string | number | undefined;

const today =
  (mask: string): Source =>
  ({ nowMs, timezone }) =>
    formatDate(zoned(nowMs, timezone).toPlainDate().toString(), mask);

/** `length` characters of HH:II:SS.T */
const time =
  (length: number, digitsOnly: boolean): Source =>
  ({ nowMs, timezone }) => {
    const text = zoned(nowMs, timezone).toPlainTime().toString({ fractionalSecondDigits: 1 }).slice(0, length);
    return digitsOnly ? text.replace(/\D/g, "") : text;
  };

const SOURCES = new Map<string, Source>(
  Object.entries<Source>({
    "P-OWNER": (now) => now.owner,
    "P-NETWORK": (now) => now.network,
    "P-RUN": (now) => now.run,
    "P-RUN5": (now) => String(now.run).padStart(5, "0"),
    "P-JOB": (now) => now.job,
    "P-JOB-ID": (now) => now.jobId,
    "P-DATE": (now) => formatDate(now.date, "YYYYMMDD"),
    "P-SYMBOL-TABLE": (now) => now.symbolTable,
    "P-EXECUTION-NODE": (now) => now.node,
    "P-MPA": (now) => now.copyValue,
    "P-ACT-USER": (now) => now.activatedBy,
    "P-ACT-ORIGIN": (now) => ORIGIN_CODES[now.origin],
    "P-C-OWNER": (now) => now.caller?.owner,
    "P-C-NETWORK": (now) => now.caller?.network,
    "P-C-RUN": (now) => now.caller?.run,
    "P-C-JOB": (now) => now.caller?.job,
    "P-C-SYMBOL-TABLE": (now) => now.caller?.symbolTable,
    "*DATD": today("DD.MM.YY"),
    "*DATE": today("DD/MM/YY"),
    "*DATI": today("YY/MM/DD"),
    "*DATU": today("MM/DD/YY"),
    "*DATN": today("YYYYMMDD"),
    "*DATJ": today("YYJJJ"),
    "*DAT4J": today("YYYYJJJ"),
    "*DATG": (now) => {
      const month = MONTH_NAMES[zoned(now.nowMs, now.timezone).month - 1] ?? "";
      return `${today("DD")(now)}${month.charAt(0).toUpperCase()}${month.slice(1)}${today("YYYY")(now)}`;
    },
    "*TIME": time(10, false),
    "*TIME8": time(8, false),
    "*TIMN": time(10, true),
    "*TIMA7": time(10, true),
    "*TIMN6": time(8, true),
    "*TIMA6": time(8, true),
  }),
);

export const PREDEFINED_NAMES: readonly string[] = [...SOURCES.keys()];

export function isReserved(name: string): boolean {
  return /^(\*|P-)/i.test(name);
}

/** Nothing where it does not apply, as P-C-JOB outside a sub-network. */
export function predefinedValue(name: string, now: Circumstances): string | undefined {
  return SOURCES.get(name.toUpperCase())?.(now)?.toString();
}
