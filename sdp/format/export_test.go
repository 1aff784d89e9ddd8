package format

// MOFCases maps files in MathOptFormat to their optimal values.
func MOFCases() map[string]string {
	files := map[string]string{}
	for _, c := range mofCases {
		files[mofText(c.objective, c.constraints)] = c.optimum
	}
	return files
}

// HermitianCase returns a MAT file with complex data.
func HermitianCase() string { return matFile{}.hermitian()[0] }
