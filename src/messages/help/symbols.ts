import { type Help, NICHTS, NOTHING } from "./help.ts";

/** Symbols and prompting for them. */
export const symbols = {
  symbolSet: {
    en: [
      "A symbol of a run or a master table has a new value. JCL that is already generated stays as it is.",
      "If such JCL is to have the value, use jobnet jcl regenerate JOB.",
    ],
    de: [
      "Symbol {symbol} gesetzt auf {value}",
      "Ein Symbol eines Laufs oder einer Master-Tabelle hat einen neuen Wert. Schon generierte JCL bleibt, wie sie ist.",
      "Soll solche JCL den Wert erhalten, verwenden Sie jobnet jcl regenerate JOB.",
    ],
  },
  symbolsSet: {
    en: ["The symbols named were set or copied.", "jobnet symbols shows their values."],
    de: [
      "Gesetzt: {symbols}",
      "Die genannten Symbole wurden gesetzt oder kopiert.",
      "jobnet symbols zeigt ihre Werte.",
    ],
  },
  symbolImplausible: {
    en: [
      "The symbol's check routine refused the value, or failed.",
      "Give a value that it accepts, or mend the routine.",
    ],
    de: [
      "Symbol {symbol}: {reason}",
      "Die Prüfroutine des Symbols hat den Wert abgelehnt oder ist fehlgeschlagen.",
      "Geben Sie einen zulässigen Wert an, oder korrigieren Sie die Routine.",
    ],
  },
  symbolsLacking: {
    en: [
      "Symbols that are prompted for have no value, and nobody could be asked. No run was activated.",
      "Repeat jobnet activate with --set NAME=VALUE, or on a terminal.",
    ],
    de: [
      "Für {symbols} fehlt ein Wert; geben Sie ihn mit --set NAME=VALUE an",
      "Abzufragende Symbole haben keinen Wert, und niemand konnte gefragt werden. Es wurde kein Lauf aktiviert.",
      "Wiederholen Sie jobnet activate mit --set NAME=VALUE oder an einem Terminal.",
    ],
  },
  symbolsRequested: {
    en: [
      "A run that nobody attends lacks a value that is prompted for.",
      "Supply it with jobnet symbol set OWNER/NETWORK/RUN NAME=VALUE, and the run goes on.",
    ],
    de: [
      "Wartet auf einen Wert für {symbols}; die Anforderung liegt in der Mailbox {mailbox}",
      "Einem unbeaufsichtigten Lauf fehlt der Wert eines abzufragenden Symbols.",
      "Setzen Sie ihn mit jobnet symbol set OWNER/NETWORK/RUN NAME=VALUE; dann geht der Lauf weiter.",
    ],
  },
  symbolsReplaced: {
    en: [
      "The values that went into the job's JCL, at activation or just before its start.",
      "jobnet jcl show JOB prints the result.",
    ],
    de: [
      "Ersetzt ({when}): {symbols}",
      "Die Werte, die bei der Aktivierung oder kurz vor dem Start in die JCL des Jobs eingesetzt wurden.",
      "jobnet jcl show JOB zeigt das Ergebnis.",
    ],
  },
  symbolReset: {
    en: [
      "A value that had been set was taken back, so the table's or the definition's counts again, if there is one.",
      NOTHING,
    ],
    de: [
      "Der für Symbol {symbol} gesetzte Wert ist entfernt",
      "Ein gesetzter Wert wurde zurückgenommen; es gilt wieder der aus Tabelle oder Definition, sofern es einen gibt.",
      NICHTS,
    ],
  },
  symbolExists: {
    en: [
      "The target of the copy has that symbol already. Nothing was copied.",
      "Choose another target, or repeat jobnet symbol copy with --overwrite.",
    ],
    de: [
      "{what} existiert bereits; geben Sie zum Ersetzen overwrite an",
      "Das Ziel der Kopie enthält dieses Symbol schon. Es wurde nichts kopiert.",
      "Wählen Sie ein anderes Ziel, oder wiederholen Sie jobnet symbol copy mit --overwrite.",
    ],
  },
  promptingCancelled: {
    en: [
      "The questions for symbol values were broken off before a run existed.",
      "To start the run after all, repeat jobnet activate.",
    ],
    de: [
      "Abgebrochen; es wurde nichts ausgeführt",
      "Die Abfrage der Symbolwerte wurde abgebrochen, bevor es einen Lauf gab.",
      "Soll der Lauf doch starten, wiederholen Sie jobnet activate.",
    ],
  },
  symbolRefused: {
    en: [
      "The value does not fit the symbol's definition, such as its format or range.",
      "Give a value that fits, or change the symbol's format, min or max.",
    ],
    de: [
      "Symbol {symbol}: {reason}",
      "Der Wert passt nicht zur Definition des Symbols, etwa zu Format oder Wertebereich.",
      "Geben Sie einen passenden Wert an, oder ändern Sie format, min oder max des Symbols.",
    ],
  },
  symbolNotFound: {
    en: [
      "The job uses a symbol that none of its tables has.",
      "Set it with jobnet symbol set OWNER/NETWORK/RUN NAME=VALUE, then use jobnet resubmit JOB.",
    ],
    de: [
      "Nicht ausgeführt, JCL-Fehler: {reason}",
      "Der Job verwendet ein Symbol, das in keiner seiner Tabellen steht.",
      "Setzen Sie es mit jobnet symbol set OWNER/NETWORK/RUN NAME=VALUE, und verwenden Sie dann jobnet resubmit JOB.",
    ],
  },
} satisfies Record<string, Help>;
