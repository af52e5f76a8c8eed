import { type Help, NICHTS, NOTHING } from "./help.ts";

/** Definitions and calendars. */
export const definitions = {
  changedMeanwhile: {
    en: [
      "The definition was changed while it was open for MODIFY. Your text is kept.",
      "Open the definition again and carry your changes over.",
    ],
    de: [
      "Seit dem Öffnen von jemand anderem geändert: {what}; es wurde nichts gespeichert",
      "Die Definition wurde geändert, während sie mit MODIFY geöffnet war. Ihr Text bleibt erhalten.",
      "Öffnen Sie die Definition erneut und übertragen Sie Ihre Änderungen.",
    ],
  },
  alreadyDefined: {
    en: [
      "ADD was given a name that is taken. Your text is kept.",
      "Choose another name, or change the existing definition with MODIFY.",
    ],
    de: [
      "Bereits vorhanden: {what}; es wurde nichts gespeichert",
      "Der bei ADD angegebene Name ist vergeben. Ihr Text bleibt erhalten.",
      "Wählen Sie einen anderen Namen, oder ändern Sie die vorhandene Definition mit MODIFY.",
    ],
  },
  objectImported: {
    en: ["An import has dealt with this object.", "If it was rejected, mend its ERR file and import that."],
    de: [
      "Import von {what}: {result}",
      "Ein Import hat dieses Objekt bearbeitet.",
      "Wurde es abgelehnt, korrigieren Sie seine ERR-Datei und importieren Sie diese.",
    ],
  },
  networkHeld: {
    en: [
      "The network has a hold, most often because an import lost a part of it. None of the run's jobs starts.",
      "Review the network, say jobnet release OWNER/NETWORK, and then release or deactivate the run.",
    ],
    de: [
      "Angehalten aktiviert, weil das Netzwerk angehalten ist: {reason}",
      "Das Netzwerk ist angehalten, meist weil beim Import ein Teil verloren ging. Kein Job des Laufs startet.",
      "Prüfen Sie das Netzwerk, geben Sie es mit jobnet release OWNER/NETWORK frei und geben Sie dann den Lauf frei oder deaktivieren Sie ihn.",
    ],
  },
  objectAdded: {
    en: ["A new definition was stored.", NOTHING],
    de: ["Angelegt: {what}", "Eine neue Definition wurde gespeichert.", NICHTS],
  },
  objectModified: {
    en: ["A stored definition was replaced by one that differs.", NOTHING],
    de: ["Geändert: {what}", "Eine gespeicherte Definition wurde durch eine abweichende ersetzt.", NICHTS],
  },
  networkAdded: {
    en: [
      "A new network was stored. If it has a schedule, its starts are planned from now on.",
      "jobnet activations shows the planned starts; jobnet activate starts it by hand.",
    ],
    de: [
      "Angelegt: {what}",
      "Ein neues Netzwerk wurde gespeichert. Hat es einen Zeitplan, werden seine Starts ab jetzt geplant.",
      "jobnet activations zeigt die geplanten Starts; jobnet activate startet es von Hand.",
    ],
  },
  networkModified: {
    en: ["A network's definition was replaced. Runs that exist keep the one that they began with.", NOTHING],
    de: [
      "Geändert: {what}",
      "Die Definition eines Netzwerks wurde ersetzt. Bestehende Läufe behalten die, mit der sie begonnen haben.",
      NICHTS,
    ],
  },
  networkNotFound: {
    en: ["That owner has no network of this name.", "Look for it with jobnet networks, or store it with jobnet apply."],
    de: [
      "Netzwerk {network} ist nicht definiert{hint}",
      "Dieser Eigentümer hat kein Netzwerk dieses Namens.",
      "Suchen Sie es mit jobnet networks, oder speichern Sie es mit jobnet apply.",
    ],
  },
  jobNotFound: {
    en: [
      "The network or run has no job of this name. A run does not get jobs that were defined after its activation.",
      "Check the name; jobnet show OWNER/NETWORK/RUN lists a run's jobs.",
    ],
    de: [
      "{where} hat keinen Job {job}{hint}",
      "Das Netzwerk oder der Lauf hat keinen Job dieses Namens. Jobs, die nach der Aktivierung definiert wurden, fehlen im Lauf.",
      "Prüfen Sie den Namen; jobnet show OWNER/NETWORK/RUN listet die Jobs eines Laufs auf.",
    ],
  },
  objectDeleted: {
    en: ["A definition was removed.", "If that was a mistake, store it again with jobnet apply."],
    de: [
      "Gelöscht: {what}",
      "Eine Definition wurde entfernt.",
      "War das ein Versehen, speichern Sie sie mit jobnet apply erneut.",
    ],
  },
  objectInUse: {
    en: ["What is still in use cannot be deleted.", "Change or delete what uses it, then repeat jobnet delete."],
    de: [
      "Löschen nicht möglich: {what} wird verwendet von {users}",
      "Was noch verwendet wird, lässt sich nicht löschen.",
      "Ändern oder löschen Sie die genannten Objekte, und wiederholen Sie jobnet delete.",
    ],
  },
  calendarInUse: {
    en: ["Other definitions still name this calendar.", "Give them another calendar, then repeat jobnet delete."],
    de: [
      "Löschen nicht möglich: {what} wird verwendet von {users}",
      "Andere Definitionen nennen diesen Kalender noch.",
      "Geben Sie ihnen einen anderen Kalender, und wiederholen Sie jobnet delete.",
    ],
  },
  networkInUse: {
    en: [
      "A network cannot be deleted while one of its runs is open.",
      "Let the run end, or end it with jobnet cancel or jobnet deactivate.",
    ],
    de: [
      "Löschen nicht möglich: {what}; Lauf {run} ist nicht beendet",
      "Ein Netzwerk lässt sich nicht löschen, solange einer seiner Läufe offen ist.",
      "Warten Sie das Ende des Laufs ab, oder beenden Sie ihn mit jobnet cancel oder jobnet deactivate.",
    ],
  },
  calendarGap: {
    en: [
      "A day outside the calendar's years was needed. A start that depends on it does not run, and a job ends not ok.",
      "Add the year to years, with its holidays, and apply the calendar. Make up starts with jobnet activate --date.",
    ],
    de: [
      "Kalender {calendar} deckt das Jahr {year} nicht ab",
      "Ein Tag außerhalb der Jahre des Kalenders wurde gebraucht. Ein davon abhängiger Start entfällt, ein Job endet nicht ok.",
      "Ergänzen Sie das Jahr unter years samt Feiertagen, und speichern Sie den Kalender. Starts holen Sie mit jobnet activate --date nach.",
    ],
  },
  calendarEnds: {
    en: [
      "A warning, from 60 days before, that the calendar is about to run out.",
      "Add the year to years, with its holidays, and store the calendar with jobnet apply.",
    ],
    de: [
      "Kalender {calendar} deckt das Jahr {year} nicht ab; ergänzen Sie das Jahr und seine Feiertage",
      "Eine Warnung ab 60 Tagen vorher, dass der Kalender ausläuft.",
      "Ergänzen Sie das Jahr unter years samt Feiertagen, und speichern Sie den Kalender mit jobnet apply.",
    ],
  },
  workdayAdded: {
    en: [
      "One day of the stored calendar was made a workday.",
      "If the calendar is kept in a file, enter the day there too, under extraWorkdays.",
    ],
    de: [
      "{date} ist im Kalender {calendar} ein Arbeitstag",
      "Ein Tag des gespeicherten Kalenders wurde zum Arbeitstag gemacht.",
      "Wird der Kalender in einer Datei gepflegt, tragen Sie den Tag auch dort unter extraWorkdays ein.",
    ],
  },
  workdayRemoved: {
    en: [
      "One day of the stored calendar was made a holiday.",
      "If the calendar is kept in a file, enter the day there too, under holidays.",
    ],
    de: [
      "{date} ist im Kalender {calendar} ein Feiertag",
      "Ein Tag des gespeicherten Kalenders wurde zum Feiertag gemacht.",
      "Wird der Kalender in einer Datei gepflegt, tragen Sie den Tag auch dort unter holidays ein.",
    ],
  },
  noWorkday: {
    en: [
      "The search for the next or the previous workday gave up after a year.",
      "Check the calendar's workdays and its ranges of holidays.",
    ],
    de: [
      "Kalender {calendar} hat im Abstand eines Jahres von {day} keinen Arbeitstag",
      "Die Suche nach dem nächsten oder vorigen Arbeitstag wurde nach einem Jahr aufgegeben.",
      "Prüfen Sie im Kalender workdays und die Zeiträume unter holidays.",
    ],
  },
  definitionsRefused: {
    en: [
      "Definitions are taken all or not at all, and these have faults. Each is listed with its file and line.",
      "Mend them and try again; jobnet check PATH validates without storing.",
    ],
    de: [
      "Die Eingabe ist fehlerhaft ({faults}); es wurde nichts ausgeführt",
      "Definitionen werden ganz oder gar nicht übernommen, und diese enthalten Fehler. Jeder ist mit Datei und Zeile aufgeführt.",
      "Beheben Sie die Fehler und versuchen Sie es erneut; jobnet check PATH prüft, ohne zu speichern.",
    ],
  },
} satisfies Record<string, Help>;
