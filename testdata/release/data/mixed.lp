\ Two plants, each with a fixed cost, meet a demand. Only one of them may run overtime.
Minimize
 cost: 4 open1 + 2.5 open2 + make1 + 1.2 make2 + 3 extra1 + 2 extra2 + [ - 0.2 make1 ^ 2 + 0.6 make2 ^ 2 + make1 * make2 ] / 2
Subject To
 demand: make1 + make2 + extra1 + extra2 = 7
 plant1: make1 + extra1 - 5 open1 <= 0
 plant2: make2 + extra2 - 4 open2 <= 0
 overtime: [ extra1 * extra2 ] = 0
Bounds
 make1 <= 4
 make2 <= 3
Binary
 open1 open2
End
