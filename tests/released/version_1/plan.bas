NAME          pdq
 XU chairs    labour
 XU tables    =mix
ENDATA
