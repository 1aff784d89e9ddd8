Minimize
 obj: - 16 x1 - 16 x2 - 16 x3 - 16 x4 - 16 x5 + [ + 16 x1 * x2 + 16 x1 * x3 + 16 x1 * x4 + 16 x1 * x5
    + 16 x2 * x3 + 16 x2 * x4 + 16 x2 * x5 + 16 x3 * x4 + 16 x3 * x5 + 16 x4 * x5 ] / 2 + 25
Subject To
Bounds
Binary
 x1 x2 x3 x4 x5
End
