% Right answer: hens=23, goats=12, ==========
var int: hens; var int: goats;
constraint hens + goats = 35;
constraint 2 * hens + 4 * goats = 94;
