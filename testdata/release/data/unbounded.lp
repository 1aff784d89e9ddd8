Minimize
 obj: b - x
Subject To
 c: x - b >= 0
Binary
 b
End
