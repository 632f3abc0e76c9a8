indent: 2
semicolons: true
