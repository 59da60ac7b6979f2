\Problem name: qp
Maximize
 obj: +3 chairs +2.5 tables -2 débit
   + [ -2 chairs ^2 +2 chairs * tables -2 tables ^2 ] / 2 +10
Subject To
 labour: +1 chairs +2 tables <= +11
 wood: +2 chairs +1 tables +1 débit >= +2
 wood_upper_side: +2 chairs +1 tables +1 débit <= +12
 _mix: +1 chairs -1 tables -1 débit = +0
Bounds
 +0 <= chairs <= +8
 +1 <= tables <= +6
 -1 <= débit <= +inf
End
