"""MATLAB commands that set no variable: they print, draw, save or tidy up."""

_NAMES = """
annotation area assert axes axis bar beep box clc clf close colorbar colormap contour copyfile
corr corrcoef cov csvwrite datestr dbstop delete diary disp display dlmwrite doc drawnow echo eig
error exportgraphics fclose fflush figure fill format fprintf grid help hist histogram hold home
legend line linkaxes loglog mean mesh mkdir more movefile nexttile orient page_screen_output patch
pause pkg plot plot3 plotyy print printf profile puts rand randn rmdir rmpath rng save saveas
savefig scatter semilogx semilogy set sgtitle shg size sprintf stairs std stem subplot suptitle
surf table text tic tiledlayout title toc type var view warning who whos writecell writematrix
writetable xlabel xlim xline xlswrite xticklabels xticks ylabel ylim yline yticks yyaxis zlabel
"""
HARMLESS = frozenset(_NAMES.split())
