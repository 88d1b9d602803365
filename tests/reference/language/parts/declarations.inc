var total;
@#for r in regions
var y_@{r}; varexo e_@{r}; parameters rho_@{r};
@#endfor
