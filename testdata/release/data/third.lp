Minimize
 obj: x
Subject To
 c: 3 x - b = 1
Binary
 b
End
