packages: [apps/*]
