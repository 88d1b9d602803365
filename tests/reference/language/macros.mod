@#define regions = ["north", "south"]
@#define persistence(i) = 0.9 - i/10
@#ifndef lags
  @#define lags = 3
@#endif
@#includepath "parts"
@#include "declarations.inc"
@#for (r, i) in [(regions[i], i) for i in 1:length(regions)]
rho_@{r} = @{persistence(i)};
@#endfor
model(linear);
@#for r in regions
  y_@{r} = rho_@{r}*y_@{r}(-1) + e_@{r}
  @#for other in regions - [r]
    + 0.05*y_@{other}(-@{2*1})
  @#endfor
  ;
@#endfor
/* A directive is live inside a comment.
@#define lags = lags + 1
*/
// @#define lags = 100
total = @{3/2} + @{sum([x^2 for x in 1:2:5 when x > 1])}
@#for k in 0:lags when mod(k, 2) == 0
  + y_north(-@{k})
@#endfor
@#if true == 1
  + 100
@#elseif "south" in regions && !isempty(regions) // the branch taken
  + @{length([1, 2]*[3, 4, 5])} + @{(real) "2.5"} + @{-2^2}
@#else
  + 200
@#endif
;
end;
shocks;
var e_north = 4; var e_south; stderr 0.5;
end;
stoch_simul(order=1);
