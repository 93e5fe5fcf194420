# An 80 m ship of 4500 t, for simulations. The numbers are typical of that size, and measured on no hull.
format: 1
name: coaster
length: 80.0
mass: {m11: 4.9e+6, m22: 8.0e+6, m23: 1.0e+7, m32: 1.0e+7, m33: 3.0e+9}
damping: {Xu: -5.0e+4, Xuu: -6.0e+3, Yv: -2.0e+5, Yvv: -1.6e+5, Nr: -2.0e+8, Nrr: -1.0e+10}
