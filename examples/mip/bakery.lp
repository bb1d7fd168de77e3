\ How many trays of each to bake, within the oven's hours and the flour.
Maximize
 profit: 31 bread + 47 cake + 22 rolls
Subject To
 oven: 3 bread + 5 cake + 2 rolls <= 41
 flour: 7 bread + 4 cake + 6 rolls <= 67
General
 bread cake rolls
End
