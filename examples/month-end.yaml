# Every night meets its deadline, but for the month's last:
#   jobnet forecast examples --from 2027-03-01 --to 2027-03-31
# Then the ledger's close holds the database while the statements wait for it. A second slot is the cure:
#   jobnet forecast examples --from 2027-03-01 --to 2027-03-31 --resource LEDGER-DB=2
kind: resource
name: LEDGER-DB
description: Batch sessions that the ledger's database takes at once
quantity: 1
---
kind: network
owner: FINANCE
name: STATEMENTS
description: Customers' statements, which the print shop collects at seven
timezone: Europe/Berlin
schedule: { cron: "0 3 * * *" }
jobs:
  - name: COLLECT
    estimate: 40m
    script: echo "collecting the bookings of $JOBNET_DATE"
  - name: POST
    after: [COLLECT]
    resources: { LEDGER-DB: 1 }
    estimate: 1h30m
    script: echo posting
  - name: PRINT
    after: [POST]
    estimate: 1h
    deadline: "07:00"
    lateMessage: { text: Ring the print shop, to: OPERATORS }
    script: echo printing
---
kind: network
owner: FINANCE
name: MONTH-END
description: Closes the ledger on the last day of each month
timezone: Europe/Berlin
schedule: { cron: "0 3 L * *" }
jobs:
  - name: FREEZE
    estimate: 30m
    script: echo freezing
  - name: CLOSE
    after: [FREEZE]
    resources: { LEDGER-DB: 1 }
    estimate: 2h15m
    script: echo closing
  - name: REPORT
    after: [CLOSE]
    estimate: 45m
    deadline: "08:00"
    script: echo reporting
