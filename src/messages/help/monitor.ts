import { type Help, NICHTS, NOTHING } from "./help.ts";

/** The daemon, its monitor and clean-up. */
export const monitor = {
  monitorStarted: {
    en: ["The daemon has started, and picks up the work where the last one left it.", NOTHING],
    de: [
      "Monitor gestartet, jobnet {version}",
      "Der Daemon ist gestartet und setzt die Arbeit dort fort, wo der vorige aufgehört hat.",
      NICHTS,
    ],
  },
  monitorStopped: {
    en: [
      "The daemon was shut down in good order. No job starts until it is back.",
      "Start it again with jobnet serve, or through systemd.",
    ],
    de: [
      "Monitor beendet; laufende Jobs laufen weiter",
      "Der Daemon wurde geordnet beendet. Bis zu seinem Neustart startet kein Job.",
      "Starten Sie ihn mit jobnet serve oder über systemd wieder.",
    ],
  },
  internalError: {
    en: [
      "jobnet met an error that it did not expect.",
      "Check jobnet status, and report the error with the daemon's standard error output.",
    ],
    de: [
      "Interner Fehler: {error}",
      "In jobnet ist ein unerwarteter Fehler aufgetreten.",
      "Prüfen Sie jobnet status, und melden Sie den Fehler mit der Fehlerausgabe des Daemons.",
    ],
  },
  monitorAlreadyActive: {
    en: [
      "A home has one daemon, so this second one did not start.",
      "Use the running daemon, stop it first, or give another --home.",
    ],
    de: [
      "Ein anderer Daemon bedient bereits das Home-Verzeichnis {home}",
      "Ein Home-Verzeichnis hat nur einen Daemon; dieser zweite ist deshalb nicht gestartet.",
      "Nutzen Sie den laufenden Daemon, beenden Sie ihn zuerst, oder geben Sie mit --home ein anderes Verzeichnis an.",
    ],
  },
  monitorNotActive: {
    en: [
      "The command needs the daemon and could not reach it.",
      "Start it with jobnet serve. If it is up, check --home or --url.",
    ],
    de: [
      "Kein Daemon antwortet ({where}); starten Sie einen mit: jobnet serve",
      "Der Befehl braucht den Daemon und hat ihn nicht erreicht.",
      "Starten Sie ihn mit jobnet serve. Läuft er schon, prüfen Sie --home oder --url.",
    ],
  },
  homeOnNetwork: {
    en: [
      "SQLite's write-ahead log needs a local file system, and a second machine could start a second daemon on the same home.",
      "Stop the daemon, and move the home to a local disk or a replicated block device.",
    ],
    de: [
      "Das Home liegt auf einem Netzwerk-Dateisystem ({type}). Sperren und Schreibvorgänge können dort versagen, sodass Jobs doppelt laufen oder Daten verloren gehen; bitte auf eine lokale Platte verlegen",
      "Das Write-Ahead-Log von SQLite braucht ein lokales Dateisystem, und ein zweiter Rechner könnte einen zweiten Daemon auf demselben Home starten.",
      "Den Daemon anhalten und das Home auf eine lokale Platte oder ein repliziertes Blockgerät verlegen.",
    ],
  },
  migrated: {
    en: [
      "At its start, jobnet set the database up or brought it to a newer format. An older jobnet will refuse it.",
      NOTHING,
    ],
    de: [
      "Datenbankformat {name} installiert",
      "jobnet hat beim Start die Datenbank eingerichtet oder auf ein neueres Format gebracht. Ein älteres jobnet lehnt sie nun ab.",
      NICHTS,
    ],
  },
  databaseTooNew: {
    en: [
      "A newer jobnet has migrated this database.",
      "Start that version, or restore a copy of the home from before the upgrade.",
    ],
    de: [
      "{file} hat das Format {found}, dieses jobnet kennt aber nur Formate bis {known}; die Datei blieb unverändert. Verwenden Sie das neuere jobnet, das sie geschrieben hat",
      "Ein neueres jobnet hat diese Datenbank migriert.",
      "Starten Sie jene Version, oder spielen Sie eine Sicherung des Home-Verzeichnisses von vor dem Upgrade ein.",
    ],
  },
  databaseUnusable: {
    en: [
      "The file cannot be opened, is damaged or is not jobnet's.",
      "Check --home and the file's permissions; replace a damaged file with a backup.",
    ],
    de: [
      "{file} ist als Datenbank von jobnet nicht verwendbar: {reason}",
      "Die Datei lässt sich nicht öffnen, ist beschädigt oder stammt nicht von jobnet.",
      "Prüfen Sie --home und die Dateirechte; ersetzen Sie eine beschädigte Datei durch eine Sicherung.",
    ],
  },
  storeFailing: {
    en: [
      "Writing fails, as on a full disk. Running jobs go on, and no job's end is lost.",
      "Free space or mend the home's file system. The monitor tries again every second.",
    ],
    de: [
      "Es wird nichts gestartet, weil die Datenbank nicht beschreibbar ist: {error}",
      "Das Schreiben scheitert, etwa bei voller Platte. Laufende Jobs laufen weiter, und kein Jobende geht verloren.",
      "Schaffen Sie Platz oder reparieren Sie das Dateisystem des Home-Verzeichnisses. Der Monitor versucht es jede Sekunde erneut.",
    ],
  },
  storeRecovered: {
    en: [
      "The monitor works again after a time in which it could not.",
      "See to the cause, so that it does not come back.",
    ],
    de: [
      "Die Datenbank ist wieder beschreibbar (der Fehler war: {error})",
      "Der Monitor arbeitet nach einer Störung wieder.",
      "Gehen Sie der Ursache nach, damit sie nicht wiederkehrt.",
    ],
  },
  clockDistrusted: {
    en: [
      "The clock is further ahead than the setting maxClockJump allows. It is wrong, or the daemon was down for long.",
      "Correct the clock, or confirm it with jobnet monitor accept-clock.",
    ],
    de: [
      "Die Uhr ist von {from} auf {to} gesprungen. Zeitpläne, Zeitrahmen und Bereinigung ruhen, bis sie korrigiert ist; geht sie richtig, bestätigen Sie mit: jobnet monitor accept-clock",
      "Die Uhr ist weiter vorgerückt, als die Einstellung maxClockJump erlaubt. Sie geht falsch, oder der Daemon stand lange still.",
      "Stellen Sie die Uhr richtig, oder bestätigen Sie sie mit jobnet monitor accept-clock.",
    ],
  },
  clockAccepted: {
    en: [
      "An operator confirmed the clock. The leap counts as downtime, and catchUp applies.",
      "jobnet log --code EOR2931 lists the starts that did not run.",
    ],
    de: [
      "Die Uhrzeit {time} ist bestätigt",
      "Ein Operator hat die Uhr bestätigt. Der Sprung gilt als Ausfallzeit, und catchUp greift.",
      "jobnet log --code EOR2931 listet die ausgefallenen Starts auf.",
    ],
  },
  clockSetBack: {
    en: [
      "The machine's clock is behind the time that the monitor last saw.",
      "If the new time is right, nothing; otherwise correct the clock.",
    ],
    de: [
      "Die Uhr wurde von {from} auf {to} zurückgestellt; die Zeitpläne laufen von dort weiter, und kein Start läuft doppelt",
      "Die Uhr des Rechners zeigt eine frühere Zeit, als der Monitor zuletzt gesehen hat.",
      "Stimmt die neue Zeit, ist nichts zu tun; andernfalls stellen Sie die Uhr richtig.",
    ],
  },
  monitorHeld: {
    en: [
      "An operator keeps all jobs from starting, across restarts too. Schedules still activate runs.",
      "End the hold with jobnet monitor release.",
    ],
    de: [
      "Monitor angehalten: Bis zur Freigabe startet kein Job",
      "Ein Operator hält alle Jobstarts zurück, auch über Neustarts hinweg. Zeitpläne aktivieren weiterhin Läufe.",
      "Geben Sie den Monitor mit jobnet monitor release frei.",
    ],
  },
  monitorReleased: {
    en: ["The monitor's hold has ended, and jobs start again.", NOTHING],
    de: ["Monitor freigegeben", "Der Monitor ist nicht mehr angehalten; Jobs starten wieder.", NICHTS],
  },
  cleanUpRequested: {
    en: ["Somebody asked for the daily clean-up now, with jobnet monitor clean-up.", NOTHING],
    de: [
      "Bereinigung angefordert",
      "Jemand hat die tägliche Bereinigung mit jobnet monitor clean-up sofort angefordert.",
      NICHTS,
    ],
  },
  cleanUpStarted: {
    en: [
      "The monitor has begun to remove what is older than the retention settings allow. Jobs go on meanwhile.",
      NOTHING,
    ],
    de: [
      "Bereinigung gestartet",
      "Der Monitor entfernt, was älter ist, als die Einstellungen unter retention erlauben. Jobs laufen währenddessen weiter.",
      NICHTS,
    ],
  },
  cleanUpEnded: {
    en: ["Clean-up is done. The entries before this one say what it removed.", NOTHING],
    de: ["Bereinigung beendet", "Die Bereinigung ist fertig. Die Einträge davor nennen, was sie entfernt hat.", NICHTS],
  },
  runsRemoved: {
    en: [
      "Ended runs past their retention were removed, with their jobs and files.",
      "To keep them longer, raise retention.runs or retention.failedRuns.",
    ],
    de: [
      "Von der Bereinigung entfernte Läufe: {count}",
      "Beendete Läufe wurden nach Ablauf ihrer Aufbewahrungszeit samt Jobs und Dateien entfernt.",
      "Sollen sie länger bleiben, erhöhen Sie retention.runs oder retention.failedRuns.",
    ],
  },
  sysoutRemoved: {
    en: [
      "The sysout and shared folder of old runs were removed. The runs themselves stay.",
      "To keep the files longer, raise retention.sysout.",
    ],
    de: [
      "Läufe, deren Dateien die Bereinigung entfernt hat: {count}",
      "Sysout und gemeinsamer Ordner alter Läufe wurden entfernt. Die Läufe selbst bleiben.",
      "Sollen die Dateien länger bleiben, erhöhen Sie retention.sysout.",
    ],
  },
  conditionsRemoved: {
    en: [
      "Conditions past their retention were removed. Absolute ones stay.",
      "If inputs look further back, raise retention.conditions.",
    ],
    de: [
      "Von der Bereinigung entfernte Bedingungen: {count}",
      "Bedingungen wurden nach Ablauf ihrer Aufbewahrungszeit entfernt. Absolute bleiben.",
      "Reichen Eingabebedingungen weiter zurück, erhöhen Sie retention.conditions.",
    ],
  },
  logRemoved: {
    en: ["Log entries past their retention were removed.", "To keep them longer, raise retention.log."],
    de: [
      "Von der Bereinigung entfernte Protokolleinträge: {count}",
      "Protokolleinträge wurden nach Ablauf ihrer Aufbewahrungszeit entfernt.",
      "Sollen sie länger bleiben, erhöhen Sie retention.log.",
    ],
  },
  mailRemoved: {
    en: [
      "Old mailbox entries were removed. They stay as long as log entries do.",
      "To keep them longer, raise retention.log.",
    ],
    de: [
      "Von der Bereinigung entfernte Mailbox-Einträge: {count}",
      "Alte Mailbox-Einträge wurden entfernt. Sie bleiben so lange wie Protokolleinträge.",
      "Sollen sie länger bleiben, erhöhen Sie retention.log.",
    ],
  },
  failedRunRemoved: {
    en: [
      "A run was still not ok when retention.failedRuns had passed.",
      "If its work is still needed, start it anew with jobnet activate --date.",
    ],
    de: [
      "Von der Bereinigung entfernt; der Lauf endete {time} nicht ok und wurde nie in Ordnung gebracht",
      "Ein Lauf war nach Ablauf von retention.failedRuns immer noch nicht ok.",
      "Wird seine Arbeit noch gebraucht, starten Sie ihn mit jobnet activate --date neu.",
    ],
  },
  runKept: {
    en: [
      "The run is older than retention.runs and has not ended. Each clean-up says so.",
      "See with jobnet show and jobnet why what it waits for, or give it up with jobnet deactivate.",
    ],
    de: [
      "Seit {time} noch im Zustand {state}; die Bereinigung behält den Lauf",
      "Der Lauf ist älter als retention.runs und nicht beendet. Jede Bereinigung weist darauf hin.",
      "Klären Sie mit jobnet show und jobnet why, worauf er wartet, oder geben Sie ihn mit jobnet deactivate auf.",
    ],
  },
  strayFolderRemoved: {
    en: [
      "The folder was past its retention. A restore leaves those of the runs that came after its backup.",
      "Nothing.",
    ],
    de: [
      "Die Bereinigung hat spool/{folder} entfernt, das zu keinem Lauf dieser Datenbank gehört",
      "Die Aufbewahrungsfrist des Ordners war abgelaufen. Eine Wiederherstellung hinterlässt die Ordner der Läufe nach der Sicherung.",
      "Nichts.",
    ],
  },
  filesNotRemoved: {
    en: [
      "Clean-up could not delete a run's folder.",
      "Mend the cause, such as its permissions, and delete the folder by hand.",
    ],
    de: [
      "Die Dateien von {folder} ließen sich nicht entfernen: {reason}",
      "Die Bereinigung konnte den Ordner eines Laufs nicht löschen.",
      "Beheben Sie die Ursache, etwa die Dateirechte, und löschen Sie den Ordner von Hand.",
    ],
  },
  cannotListen: {
    en: [
      "The daemon could not open its port, most often because another program has it.",
      "Free the port, or choose another with jobnet serve --port.",
    ],
    de: [
      "Die Adresse {address} lässt sich nicht öffnen: {reason}",
      "Der Daemon konnte seinen Port nicht öffnen, meist weil ein anderes Programm ihn belegt.",
      "Geben Sie den Port frei, oder wählen Sie mit jobnet serve --port einen anderen.",
    ],
  },
} satisfies Record<string, Help>;
