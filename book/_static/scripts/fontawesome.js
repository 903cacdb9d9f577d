// This empty file replaces the theme's script of 1.5 MB, which redraws each icon as an SVG.
// The theme's icon font, which the pages load in any case, has all the icons that the book shows.
