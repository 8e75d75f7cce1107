-- A design file of format version 1. Every release must read it, so never change it.
PRAGMA application_id = 1196444487;
PRAGMA user_version = 10200;
BEGIN TRANSACTION;
CREATE TABLE alternatives (fid INTEGER PRIMARY KEY AUTOINCREMENT NOT NULL, "description" TEXT, "cost" REAL, "served_ha" REAL, "pipe_m" REAL);
INSERT INTO "alternatives" VALUES(1,'Rows at 90 degrees',5200.0,2.8,1230.0);
INSERT INTO "alternatives" VALUES(2,'Rows at 0 degrees',5900.0,2.7,1300.0);
CREATE TABLE "boundary" ( "fid" INTEGER PRIMARY KEY AUTOINCREMENT NOT NULL, "geom" MULTIPOLYGON);
INSERT INTO "boundary" VALUES(1,X'47500003980B0000FFFFFFFF16874641555555155F884641FFFFFFFFFA883C41EEEEEEEE078B3C4101060000000100000001030000000100000005000000555555155F884641FFFFFFFFFA883C41555555155F884641EEEEEEEE078B3C41FFFFFFFF16874641EEEEEEEE078B3C41FFFFFFFF16874641FFFFFFFFFA883C41555555155F884641FFFFFFFFFA883C41');
CREATE TABLE "canals" ( "fid" INTEGER PRIMARY KEY AUTOINCREMENT NOT NULL, "geom" LINESTRING, "name" TEXT, "water_level_m" REAL);
CREATE TABLE "existing_mains" ( "fid" INTEGER PRIMARY KEY AUTOINCREMENT NOT NULL, "geom" LINESTRING, "name" TEXT, "diameter_mm" REAL);
CREATE TABLE fielddrain_design (fid INTEGER PRIMARY KEY AUTOINCREMENT NOT NULL, "key" TEXT, "value" TEXT);
INSERT INTO "fielddrain_design" VALUES(1,'format_version','1');
INSERT INTO "fielddrain_design" VALUES(2,'height_unit','"usft"');
INSERT INTO "fielddrain_design" VALUES(3,'settings','{"barrier_depth_column": "", "boundary_setback": 0.0, "c_factor": 1.0, "d_column": "", "days": 2.0, "depth_unit": "m", "drain_depth": 1.2, "end_depth": 0.3, "estimate_f": false, "exclude_setback": 3.0, "f_column": "", "f_unit": "auto", "interceptor_min_length": 50.0, "interceptor_min_slope": 2.0, "interceptor_min_upslope": 50.0, "interface_depth_column": "", "k_above_column": "", "k_column": "", "k_lower_column": "", "k_unit": "m/day", "max_lateral_depth": 1.8, "max_lateral_length": 600.0, "max_main_depth": 3.0, "max_velocity": 1.5, "method": "auto", "min_cover": 0.6, "min_grade": 0.1, "min_lateral_diameter": 90.0, "min_main_diameter": 110.0, "min_spacing": 5.0, "min_velocity": 0.15, "name_column": "", "outlet_depth": 1.6, "pattern": "auto", "pipe_sizes": "auto", "q": 9.0, "radius": 0.05, "spacing_by": "soil", "spacing_step": 0.0, "start_depth": 0.0, "steep_slope": 10.0, "units": "us", "upslope_recharge": 1.0, "water_table_depth": 0.5, "z_unit": "auto"}');
INSERT INTO "fielddrain_design" VALUES(4,'served_ha','2.81');
INSERT INTO "fielddrain_design" VALUES(5,'problems','1');
INSERT INTO "fielddrain_design" VALUES(6,'currency','"EUR"');
INSERT INTO "fielddrain_design" VALUES(7,'example_prices','true');
CREATE TABLE fielddrain_graded (fid INTEGER PRIMARY KEY AUTOINCREMENT NOT NULL, "id" TEXT, "fingerprint" TEXT, "ground" BLOB);
INSERT INTO "fielddrain_graded" VALUES(1,'M1','44618cdc221975a4',X'000000000080C94200000040C375C94200008040856BC9420000C0404861C942000000410A57C94200002041CD4CC942000040418F42C942000060415238C94200008041142EC94200009041D723C9420000A0419A19C9420000B0415C0FC9420000C0411F05C9420000D041E1FAC8420000E041A4F0C8420000F04166E6C8420000004229DCC84200000842ECD1C84200001042AEC7C8420000184271BDC8420000204233B3C84200002842F6A8C84200003042B89EC842000038427B94C842000040423D8AC842000048420080C84200005042C375C84200005842856BC842000060424861C842000068420A57C84200007042CD4CC842000078428F42C842000080425238C84200008442142EC84200008842D723C84200008C429A19C842');
INSERT INTO "fielddrain_graded" VALUES(2,'<b>&','eb308374828dabbe',X'000000009A19CB42000000405C0FCB42000080401F05CB420000C040E1FACA4200000041A4F0CA420000204166E6CA420000404129DCCA4200006041ECD1CA4200008041AEC7CA420000904171BDCA420000A04133B3CA420000B041F6A8CA420000C041B89ECA420000D0417B94CA420000E0413D8ACA420000F0410080CA4200000042C375CA4200000842856BCA42000010424861CA42000018420A57CA4200002042CD4CCA42000028428F42CA42000030425238CA4200003842142ECA4200004042D723CA42000048429A19CA42000050425C0FCA42000058421F05CA4200006042E1FAC94200006842A4F0C9420000704266E6C9420000784229DCC94200008042ECD1C94200008442AEC7C9420000884271BDC94200008C4233B3C94200009042F6A8C94200009442B89EC942000098427B94C94200009C423D8AC9420000A0420080C942');
INSERT INTO "fielddrain_graded" VALUES(3,'I1','78bdaef97f3a7259',X'000000000000CD4200000040E1FACC4200008040C3F5CC420000C040A4F0CC420000004185EBCC420000204166E6CC420000404148E1CC420000604129DCCC42000080410AD7CC4200009041ECD1CC420000A041CDCCCC420000B041AEC7CC420000C0418FC2CC420000D04171BDCC420000E04152B8CC420000F04133B3CC420000004214AECC4200000842F6A8CC4200001042D7A3CC4200001842B89ECC42000020429A99CC42000028427B94CC42000030425C8FCC42000038423D8ACC42000040421F85CC42000048420080CC4200005042E17ACC4200005842C375CC4200006042A470CC4200006842856BCC42000070426666CC42000078424861CC4200008042295CCC42000084420A57CC4200008842EC51CC4200008C42CD4CCC4200009042AE47CC42000094428F42CC4200009842713DCC4200009C425238CC420000A0423333CC420000A442142ECC420000A842F628CC420000AC42D723CC420000B042B81ECC420000B4429A19CC420000B8427B14CC420000BC425C0FCC420000C0423D0ACC420000C4421F05CC420000C8420000CC420000CC42E1FACB420000D042C3F5CB420000D442A4F0CB420000D84285EBCB420000DC4266E6CB420000E04248E1CB420000E44229DCCB420000E8420AD7CB420000EC42ECD1CB420000F042CDCCCB420000F442D9C6CB420000F842E5C0CB420000FC42F1BACB4200000043FDB4CB420000024309AFCB420000044315A9CB420000064322A3CB42000008432E9DCB4200000A433A97CB4200000C434691CB4200000E43528BCB42000010435E85CB42000012436A7FCB42000014437679CB42000016438273CB42000018438F6DCB4200001A439B67CB4200001C43A761CB4200001E43B35BCB4200002043BF55CB4200002243CB4FCB4200002443D749CB4200002643E343CB4200002843EF3DCB4200002A43FC37CB4200002C430832CB4200002E43142CCB42000030432026CB42000032432C20CB4200003443381ACB423E3534439A19CB42');
INSERT INTO "fielddrain_graded" VALUES(4,'=1+1','2ff2f9a792dd831a',X'000000000000CA4200000040E1FAC94200008040C3F5C9420000C040A4F0C9420000004185EBC9420000204166E6C9420000404148E1C9420000604129DCC942000080410AD7C94200009041ECD1C9420000A041CDCCC9420000B041AEC7C9420000C0418FC2C9420000D04171BDC9420000E04152B8C9420000F04133B3C9420000004214AEC94200000842F6A8C94200001042D7A3C94200001842B89EC942000020429A99C942000028427B94C942000030425C8FC942000038423D8AC942000040421F85C942000048420080C94200005042E17AC94200005842C375C94200006042A470C94200006842856BC942000070426666C942000078424861C94200008042295CC942000084420A57C94200008842EC51C94200008C42CD4CC94200009042AE47C942000094428F42C942000096420040C94200009842713DC94200009C425238C9420000A0423333C9420000A442142EC9420000A842F628C9420000AC42D723C9420000B042B81EC9420000B4429A19C9420000B8427B14C9420000BC425C0FC9420000C0423D0AC9420000C4421F05C9420000C8420000C9420000CC42E1FAC8420000D042C3F5C8420000D442A4F0C8420000D84285EBC8420000DC4266E6C8420000E04248E1C8420000E44229DCC8420000E8420AD7C8420000EC42ECD1C8420000F042CDCCC8420000F442AEC7C8420000F8428FC2C8420000FC4271BDC8420000004352B8C8420000024333B3C8420000044314AEC84200000643F6A8C84200000843D7A3C84200000A43B89EC84200000C439A99C84200000E437B94C842000010435C8FC842000012433D8AC842000014431F85C842000016430080C842');
INSERT INTO "fielddrain_graded" VALUES(5,'L2','59e54c54d840fa3a',X'000000000000CC4200000040E1FACB4200008040C3F5CB420000C040A4F0CB420000004185EBCB420000204166E6CB420000404148E1CB420000604129DCCB42000080410AD7CB4200009041ECD1CB420000A041CDCCCB420000B041AEC7CB420000C0418FC2CB420000D04171BDCB420000E04152B8CB420000F04133B3CB420000004214AECB4200000842F6A8CB4200001042D7A3CB4200001842B89ECB42000020429A99CB42000028427B94CB42000030425C8FCB42000038423D8ACB42000040421F85CB42000048420080CB4200005042E17ACB4200005842C375CB4200006042A470CB4200006842856BCB42000070426666CB42000078424861CB4200008042295CCB42000084420A57CB4200008842EC51CB4200008C42CD4CCB4200009042AE47CB42000094428F42CB42000096420040CB4200009842713DCB4200009C425238CB420000A0423333CB420000A442142ECB420000A842F628CB420000AC42D723CB420000B042B81ECB420000B4429A19CB420000B8427B14CB420000BC425C0FCB420000C0423D0ACB420000C4421F05CB420000C8420000CB420000CC42E1FACA420000D042C3F5CA420000D442A4F0CA420000D84285EBCA420000DC4266E6CA420000E04248E1CA420000E44229DCCA420000E8420AD7CA420000EC42ECD1CA420000F042CDCCCA420000F442AEC7CA420000F8428FC2CA420000FC4271BDCA420000004352B8CA420000024333B3CA420000044314AECA4200000643F6A8CA4200000843D7A3CA4200000A43B89ECA4200000C439A99CA4200000E437B94CA42000010435C8FCA42000012433D8ACA42000014431F85CA42000016430080CA42');
INSERT INTO "fielddrain_graded" VALUES(6,'Pôle d''Ouest','dc187df8248ab37f',NULL);
CREATE TABLE fielddrain_terrain (fid INTEGER PRIMARY KEY AUTOINCREMENT NOT NULL, "west_m" REAL, "north_m" REAL, "cell_m" REAL, "columns" INTEGER, "heights" BLOB);
INSERT INTO "fielddrain_terrain" VALUES(1,899960.0,570200.0,5.0,56,X'7801DDD63D75B5401885D15B5D0318C00006A64C81010C60000308C000063080010490E4FB4983010C8C01AA6C1DA7D8EDBBE669669DD7FAF7E3B5B173707271537978FFFB7835B474147A06462666165636760E4E2E6E2A0FEFFFEED1D251E8191899985958D9D83938B9B8A93CBC7FDCA3A5A3D033307BFF426AE7A86D22B5B3D73690DAD9692BA47636DA5A523B9F3FFE1F7DA99DB7BE4A6AE7A9ED22B573D77690DAB96ADB48ED9CB52DA4768EDA26523B7B6D03A99D9DB6426A67A3AD25B5F3F9B65FF4A576DEFA2AA99DA7B68BD4CE5DDB416AE7AA6D23B573D6B690DA396A9B48EDECB50DA47676DA0AA99D8DB696D4CEE7CB7ED197DA79EBABA4769EDA2E523B776D07A99DABB68DD4CE59DB426AE7A86D22B5B3D73690DAD9692BA47636DA5A523B9F4FFB455F6AE7ADAF92DA796ABB48EDDCB51DA476AEDA36523B676D0BA99DA3B689D4CE5EDB406A67A7AD90DAD9686B49ED7C4EFB455F6AE7ADAF12DAF90B96CA40CA');
CREATE TABLE gpkg_contents (table_name TEXT NOT NULL PRIMARY KEY,data_type TEXT NOT NULL,identifier TEXT UNIQUE,description TEXT DEFAULT '',last_change DATETIME NOT NULL DEFAULT (strftime('%Y-%m-%dT%H:%M:%fZ','now')),min_x DOUBLE, min_y DOUBLE,max_x DOUBLE, max_y DOUBLE,srs_id INTEGER,CONSTRAINT fk_gc_r_srs_id FOREIGN KEY (srs_id) REFERENCES gpkg_spatial_ref_sys(srs_id));
INSERT INTO "gpkg_contents" VALUES('soil_units','features','soil_units','Clipped to the field. It also has the input''s columns, and the metric values behind the spacing.','2000-01-01T00:00:00.000Z',2952750.0,1870075.0,2.95340616666666697705e+06,1.87059993333333311592e+06,2968);
INSERT INTO "gpkg_contents" VALUES('undrained','features','undrained','Every part of the field that no pipe serves.','2000-01-01T00:00:00.000Z',2.95330774166666623209e+06,1870075.0,2.95340616666666697705e+06,1.87050150833333306953e+06,2968);
INSERT INTO "gpkg_contents" VALUES('kept_out','features','kept_out','Land that pipes avoid, with its setback.','2000-01-01T00:00:00.000Z',2953340.55,1870075.0,2.95340616666666697705e+06,1.87014061666666599921e+06,2968);
INSERT INTO "gpkg_contents" VALUES('boundary','features','boundary','The field.','2000-01-01T00:00:00.000Z',2952750.0,1870075.0,2.95340616666666697705e+06,1.87059993333333311592e+06,2968);
INSERT INTO "gpkg_contents" VALUES('canals','features','canals','Leaking canals.','2000-01-01T00:00:00.000Z',NULL,NULL,NULL,NULL,2968);
INSERT INTO "gpkg_contents" VALUES('existing_mains','features','existing_mains','Buried mains that pipes may tie into. Z is the invert.','2000-01-01T00:00:00.000Z',NULL,NULL,NULL,NULL,2968);
INSERT INTO "gpkg_contents" VALUES('laterals','features','laterals','Drawn downstream, with a vertex at each bend and grade break. Z is the invert.','2000-01-01T00:00:00.000Z',2.95278280833333311604e+06,1.87014061666666599921e+06,2.95327493333333311598e+06,1870468.7,2968);
INSERT INTO "gpkg_contents" VALUES('mains','features','mains','Drawn downstream, with a vertex at each bend and grade break. Z is the invert.','2000-01-01T00:00:00.000Z',2.95278280833333311604e+06,1870075.0,2.95278280833333311604e+06,1870567.125,2968);
INSERT INTO "gpkg_contents" VALUES('interceptors','features','interceptors','Drawn downstream, with a vertex at each bend and grade break. Z is the invert.','2000-01-01T00:00:00.000Z',2.95278280833333311604e+06,1870567.125,2.95337335833333292974e+06,1.87058352916666609236e+06,2968);
INSERT INTO "gpkg_contents" VALUES('outlets','features','outlets','Z is the lowest level that the pipe''s bottom may have.','2000-01-01T00:00:00.000Z',2.95278280833333311604e+06,1870075.0,2.95278280833333311604e+06,1870075.0,2968);
INSERT INTO "gpkg_contents" VALUES('problems','features','problems','Places where a pipe cannot work as drawn.','2000-01-01T00:00:00.000Z',2.95302887083333311605e+06,1.87020623333333292975e+06,2.95302887083333311605e+06,1.87020623333333292975e+06,2968);
INSERT INTO "gpkg_contents" VALUES('alternatives','attributes','alternatives','The chosen plan and then the runners-up, with estimates made before grading.','2000-01-01T00:00:00.000Z',NULL,NULL,NULL,NULL,0);
INSERT INTO "gpkg_contents" VALUES('warnings','attributes','warnings','What the designer must know.','2000-01-01T00:00:00.000Z',NULL,NULL,NULL,NULL,0);
INSERT INTO "gpkg_contents" VALUES('pipe_catalogue','attributes','pipe_catalogue','The sizes that were on offer.','2000-01-01T00:00:00.000Z',NULL,NULL,NULL,NULL,0);
INSERT INTO "gpkg_contents" VALUES('price_list','attributes','price_list','The prices that were used.','2000-01-01T00:00:00.000Z',NULL,NULL,NULL,NULL,0);
INSERT INTO "gpkg_contents" VALUES('fielddrain_design','attributes','fielddrain_design','format_version, height_unit, settings (metric), served_ha, problems (their number), currency and example_prices.','2000-01-01T00:00:00.000Z',NULL,NULL,NULL,NULL,0);
INSERT INTO "gpkg_contents" VALUES('fielddrain_graded','attributes','fielddrain_graded','A row for each pipe and outlet as it was graded.','2000-01-01T00:00:00.000Z',NULL,NULL,NULL,NULL,0);
INSERT INTO "gpkg_contents" VALUES('fielddrain_terrain','attributes','fielddrain_terrain','One row: the DEM around the field, thinned where it is large.','2000-01-01T00:00:00.000Z',NULL,NULL,NULL,NULL,0);
INSERT INTO "gpkg_contents" VALUES('layer_styles','attributes','layer_styles','The default style of each layer, in the table that QGIS defines.','2000-01-01T00:00:00.000Z',NULL,NULL,NULL,NULL,0);
CREATE TABLE gpkg_geometry_columns (table_name TEXT NOT NULL,column_name TEXT NOT NULL,geometry_type_name TEXT NOT NULL,srs_id INTEGER NOT NULL,z TINYINT NOT NULL,m TINYINT NOT NULL,CONSTRAINT pk_geom_cols PRIMARY KEY (table_name, column_name),CONSTRAINT uk_gc_table_name UNIQUE (table_name),CONSTRAINT fk_gc_tn FOREIGN KEY (table_name) REFERENCES gpkg_contents(table_name),CONSTRAINT fk_gc_srs FOREIGN KEY (srs_id) REFERENCES gpkg_spatial_ref_sys (srs_id));
INSERT INTO "gpkg_geometry_columns" VALUES('soil_units','geom','MULTIPOLYGON',2968,0,0);
INSERT INTO "gpkg_geometry_columns" VALUES('undrained','geom','MULTIPOLYGON',2968,0,0);
INSERT INTO "gpkg_geometry_columns" VALUES('kept_out','geom','MULTIPOLYGON',2968,0,0);
INSERT INTO "gpkg_geometry_columns" VALUES('boundary','geom','MULTIPOLYGON',2968,0,0);
INSERT INTO "gpkg_geometry_columns" VALUES('canals','geom','LINESTRING',2968,0,0);
INSERT INTO "gpkg_geometry_columns" VALUES('existing_mains','geom','LINESTRING',2968,1,0);
INSERT INTO "gpkg_geometry_columns" VALUES('laterals','geom','LINESTRING',2968,1,0);
INSERT INTO "gpkg_geometry_columns" VALUES('mains','geom','LINESTRING',2968,1,0);
INSERT INTO "gpkg_geometry_columns" VALUES('interceptors','geom','LINESTRING',2968,1,0);
INSERT INTO "gpkg_geometry_columns" VALUES('outlets','geom','POINT',2968,1,0);
INSERT INTO "gpkg_geometry_columns" VALUES('problems','geom','POINT',2968,0,0);
CREATE TABLE gpkg_ogr_contents(table_name TEXT NOT NULL PRIMARY KEY,feature_count INTEGER DEFAULT NULL);
INSERT INTO "gpkg_ogr_contents" VALUES('soil_units',3);
INSERT INTO "gpkg_ogr_contents" VALUES('undrained',1);
INSERT INTO "gpkg_ogr_contents" VALUES('kept_out',1);
INSERT INTO "gpkg_ogr_contents" VALUES('boundary',1);
INSERT INTO "gpkg_ogr_contents" VALUES('canals',0);
INSERT INTO "gpkg_ogr_contents" VALUES('existing_mains',0);
INSERT INTO "gpkg_ogr_contents" VALUES('laterals',2);
INSERT INTO "gpkg_ogr_contents" VALUES('mains',2);
INSERT INTO "gpkg_ogr_contents" VALUES('interceptors',1);
INSERT INTO "gpkg_ogr_contents" VALUES('outlets',1);
INSERT INTO "gpkg_ogr_contents" VALUES('problems',1);
CREATE TABLE gpkg_spatial_ref_sys (srs_name TEXT NOT NULL,srs_id INTEGER NOT NULL PRIMARY KEY,organization TEXT NOT NULL,organization_coordsys_id INTEGER NOT NULL,definition  TEXT NOT NULL,description TEXT);
INSERT INTO "gpkg_spatial_ref_sys" VALUES('Undefined Cartesian SRS',-1,'NONE',-1,'undefined','undefined Cartesian coordinate reference system');
INSERT INTO "gpkg_spatial_ref_sys" VALUES('Undefined geographic SRS',0,'NONE',0,'undefined','undefined geographic coordinate reference system');
INSERT INTO "gpkg_spatial_ref_sys" VALUES('NAD83(HARN) / Indiana West (ftUS)',2968,'EPSG',2968,'PROJCS["NAD83(HARN) / Indiana West (ftUS)",GEOGCS["NAD83(HARN)",DATUM["NAD83_High_Accuracy_Reference_Network",SPHEROID["GRS 1980",6378137,298.257222101]],PRIMEM["Greenwich",0],UNIT["degree",0.0174532925199433,AUTHORITY["EPSG","9122"]],AUTHORITY["EPSG","4152"]],PROJECTION["Transverse_Mercator"],PARAMETER["latitude_of_origin",37.5],PARAMETER["central_meridian",-87.0833333333333],PARAMETER["scale_factor",0.999966667],PARAMETER["false_easting",2952750],PARAMETER["false_northing",820208.333],UNIT["US survey foot",0.304800609601219],AXIS["Easting",EAST],AXIS["Northing",NORTH],AUTHORITY["EPSG","2968"]]',NULL);
INSERT INTO "gpkg_spatial_ref_sys" VALUES('WGS 84 geodetic',4326,'EPSG',4326,'GEOGCS["WGS 84",DATUM["WGS_1984",SPHEROID["WGS 84",6378137,298.257223563,AUTHORITY["EPSG","7030"]],AUTHORITY["EPSG","6326"]],PRIMEM["Greenwich",0,AUTHORITY["EPSG","8901"]],UNIT["degree",0.0174532925199433,AUTHORITY["EPSG","9122"]],AXIS["Latitude",NORTH],AXIS["Longitude",EAST],AUTHORITY["EPSG","4326"]]','longitude/latitude coordinates in decimal degrees on the WGS 84 spheroid');
CREATE TABLE gpkg_tile_matrix (table_name TEXT NOT NULL,zoom_level INTEGER NOT NULL,matrix_width INTEGER NOT NULL,matrix_height INTEGER NOT NULL,tile_width INTEGER NOT NULL,tile_height INTEGER NOT NULL,pixel_x_size DOUBLE NOT NULL,pixel_y_size DOUBLE NOT NULL,CONSTRAINT pk_ttm PRIMARY KEY (table_name, zoom_level),CONSTRAINT fk_tmm_table_name FOREIGN KEY (table_name) REFERENCES gpkg_contents(table_name));
CREATE TABLE gpkg_tile_matrix_set (table_name TEXT NOT NULL PRIMARY KEY,srs_id INTEGER NOT NULL,min_x DOUBLE NOT NULL,min_y DOUBLE NOT NULL,max_x DOUBLE NOT NULL,max_y DOUBLE NOT NULL,CONSTRAINT fk_gtms_table_name FOREIGN KEY (table_name) REFERENCES gpkg_contents(table_name),CONSTRAINT fk_gtms_srs FOREIGN KEY (srs_id) REFERENCES gpkg_spatial_ref_sys (srs_id));
CREATE TABLE "interceptors" ( "fid" INTEGER PRIMARY KEY AUTOINCREMENT NOT NULL, "geom" LINESTRING, "id" TEXT, "drains_to" TEXT, "size" TEXT, "material" TEXT, "diameter_mm" REAL, "manning_n" REAL, "length_m" REAL, "flow_lps" REAL, "min_grade_pct" REAL, "min_depth_m" REAL, "max_depth_m" REAL, "aim_depth_m" REAL, "intercepted_lps" REAL, "reason" TEXT, "note" TEXT);
INSERT INTO "interceptors" VALUES(1,X'47500005980B00007777776727874641DDDDDDAD4E884641FFFFFF1FE78A3C4176777787F78A3C41091ECC1335897440F89A0B4953C0744001EA03000003000000DDDDDDAD4E88464176777787F78A3C41F89A0B4953C07440434444D48987464176777787F78A3C412678304FD4A074407777776727874641FFFFFF1FE78A3C41091ECC1335897440','I1','<b>&','100 mm','corrugated',100.0,0.015,1.80207972893961482436e+02,1.8020797289396148777e+00,5.00000000000007105427e-01,1.29999999999998294697e+00,1.40000000000000568434e+00,1.25,1.16,'Seepage from the slope above','');
CREATE TABLE "kept_out" ( "fid" INTEGER PRIMARY KEY AUTOINCREMENT NOT NULL, "geom" MULTIPOLYGON);
INSERT INTO "kept_out" VALUES(1,X'47500003980B0000666666463E884641555555155F884641FFFFFFFFFA883C41DDDDDD9D3C893C4101060000000100000001030000000100000005000000555555155F884641FFFFFFFFFA883C41555555155F884641DDDDDD9D3C893C41666666463E884641DDDDDD9D3C893C41666666463E884641FFFFFFFFFA883C41555555155F884641FFFFFFFFFA883C41');
CREATE TABLE "laterals" ( "fid" INTEGER PRIMARY KEY AUTOINCREMENT NOT NULL, "geom" LINESTRING, "id" TEXT, "drains_to" TEXT, "size" TEXT, "material" TEXT, "diameter_mm" REAL, "manning_n" REAL, "length_m" REAL, "flow_lps" REAL, "min_grade_pct" REAL, "min_depth_m" REAL, "max_depth_m" REAL, "aim_depth_m" REAL, "intercepted_lps" REAL, "reason" TEXT, "note" TEXT);
INSERT INTO "laterals" VALUES(1,X'47500005980B00007777776727874641777777771D884641DDDDDD9D3C893C41DDDDDD9D3C893C4168D81520374A744065F4B6ACD576744001EA03000003000000777777771D884641DDDDDD9D3C893C4165F4B6ACD57674407777776FA2874641DDDDDD9D3C893C411B2FDD24666874407777776727874641DDDDDD9D3C893C4168D81520374A7440','=1+1','M1','100 mm','corrugated',100.0,0.015,150.0,1.5,3.66666666666655316486e-01,1.09999999999999431565e+00,1.29999999999999715782e+00,NULL,0.0,'','');
INSERT INTO "laterals" VALUES(2,X'47500005980B00007777776727874641777777771D884641323333B3848A3C41323333B3848A3C411ABD2D6BB57E744017D9CEF753AB744001EA03000003000000777777771D884641323333B3848A3C4117D9CEF753AB74407777776FA2874641323333B3848A3C41CD13F56FE49C74407777776727874641323333B3848A3C411ABD2D6BB57E7440','L2','<b>&','100 mm','corrugated',100.0,0.015,150.0,1.5,3.66666666666655316486e-01,1.09999999999999431565e+00,1.29999999999999715782e+00,NULL,0.0,'','');
CREATE TABLE layer_styles (fid INTEGER PRIMARY KEY AUTOINCREMENT NOT NULL, "f_table_catalog" TEXT, "f_table_schema" TEXT, "f_table_name" TEXT, "f_geometry_column" TEXT, "styleName" TEXT, "styleQML" TEXT, "styleSLD" TEXT, "useAsDefault" BOOLEAN, "description" TEXT, "owner" TEXT, "ui" TEXT, "update_time" TEXT);
INSERT INTO "layer_styles" VALUES(1,'','','soil_units','geom','soil_units','<?xml version=''1.0'' encoding=''UTF-8''?>
<qgis version="3.22.0" styleCategories="Symbology|Labeling" labelsEnabled="1">
 <renderer-v2 type="RuleRenderer">
  <rules key="rules">
   <rule key="rule0" symbol="0" label="Spacing 65.6 ft" filter="&quot;spacing_m&quot; &gt; 0 AND &quot;gets_laterals&quot; AND &quot;spacing_m&quot; &gt; 0.0 AND &quot;spacing_m&quot; &lt;= 20.010119999999997" />
   <rule key="rule1" symbol="1" label="Spacing 137.8 ft" filter="&quot;spacing_m&quot; &gt; 0 AND &quot;gets_laterals&quot; AND &quot;spacing_m&quot; &gt; 20.010119999999997 AND &quot;spacing_m&quot; &lt;= 1000000000.0" />
   <rule key="rule2" symbol="2" label="No laterals" filter="ELSE" />
  </rules>
  <symbols>
   <symbol name="0" type="fill" alpha="1" clip_to_extent="1">
    <layer enabled="1" class="SimpleFill">
     <Option type="Map">
      <Option type="QString" name="color" value="243,227,220,200" />
      <Option type="QString" name="style" value="solid" />
      <Option type="QString" name="outline_color" value="138,148,120,255" />
      <Option type="QString" name="outline_width" value="0.15" />
     </Option>
    </layer>
   </symbol>
   <symbol name="1" type="fill" alpha="1" clip_to_extent="1">
    <layer enabled="1" class="SimpleFill">
     <Option type="Map">
      <Option type="QString" name="color" value="211,233,238,200" />
      <Option type="QString" name="style" value="solid" />
      <Option type="QString" name="outline_color" value="138,148,120,255" />
      <Option type="QString" name="outline_width" value="0.15" />
     </Option>
    </layer>
   </symbol>
   <symbol name="2" type="fill" alpha="1" clip_to_extent="1">
    <layer enabled="1" class="SimpleFill">
     <Option type="Map">
      <Option type="QString" name="color" value="226,226,226,200" />
      <Option type="QString" name="style" value="solid" />
      <Option type="QString" name="outline_color" value="138,148,120,255" />
      <Option type="QString" name="outline_width" value="0.15" />
     </Option>
    </layer>
   </symbol>
  </symbols>
 </renderer-v2>
 <labeling type="simple">
  <settings>
   <text-style fieldName="trim(concat(&quot;unit_name&quot; || ''\n'', if(&quot;spacing_m&quot; &gt; 0 AND &quot;gets_laterals&quot;, round(&quot;spacing_m&quot; / 0.3048, 1) || '' ft'', ''no laterals'')))" isExpression="1" allowHtml="0" fontFamily="Arial" fontWeight="50" fontSize="8" fontSizeUnit="Point" textColor="76,86,59,255" textOpacity="1" multilineHeight="1">
    <text-buffer bufferDraw="1" bufferSize="0.7" bufferSizeUnits="MM" bufferColor="255,255,255,255" />
   </text-style>
   <text-format multilineAlign="1" />
   <placement placement="4" placementFlags="0" dist="0" distUnits="MM" priority="2" polygonPlacementFlags="2" />
   <rendering drawLabels="1" obstacle="0" minFeatureSize="8" scaleVisibility="0" scaleMin="0" scaleMax="0" />
  </settings>
 </labeling>
</qgis>','',1,'','',NULL,NULL);
INSERT INTO "layer_styles" VALUES(2,'','','undrained','geom','undrained','<?xml version=''1.0'' encoding=''UTF-8''?>
<qgis version="3.22.0" styleCategories="Symbology|Labeling" labelsEnabled="1">
 <renderer-v2 type="singleSymbol">
  <symbols>
   <symbol name="0" type="fill" alpha="1" clip_to_extent="1">
    <layer enabled="1" class="SimpleFill">
     <Option type="Map">
      <Option type="QString" name="color" value="217,115,13,200" />
      <Option type="QString" name="style" value="b_diagonal" />
      <Option type="QString" name="outline_color" value="217,115,13,255" />
      <Option type="QString" name="outline_width" value="0.15" />
     </Option>
    </layer>
   </symbol>
  </symbols>
 </renderer-v2>
 <labeling type="simple">
  <settings>
   <text-style fieldName="wordwrap(&quot;reason&quot;, 28)" isExpression="1" allowHtml="0" fontFamily="Arial" fontWeight="50" fontSize="7" fontSizeUnit="Point" textColor="138,69,0,255" textOpacity="1" multilineHeight="1">
    <text-buffer bufferDraw="1" bufferSize="0.7" bufferSizeUnits="MM" bufferColor="255,255,255,255" />
   </text-style>
   <text-format multilineAlign="1" />
   <placement placement="4" placementFlags="0" dist="0" distUnits="MM" priority="3" polygonPlacementFlags="2" />
   <rendering drawLabels="1" obstacle="0" minFeatureSize="8" scaleVisibility="1" scaleMin="0" scaleMax="2000" />
  </settings>
 </labeling>
</qgis>','',1,'','',NULL,NULL);
INSERT INTO "layer_styles" VALUES(3,'','','kept_out','geom','kept_out','<?xml version=''1.0'' encoding=''UTF-8''?>
<qgis version="3.22.0" styleCategories="Symbology|Labeling" labelsEnabled="0">
 <renderer-v2 type="singleSymbol">
  <symbols>
   <symbol name="0" type="fill" alpha="1" clip_to_extent="1">
    <layer enabled="1" class="SimpleFill">
     <Option type="Map">
      <Option type="QString" name="color" value="102,102,102,200" />
      <Option type="QString" name="style" value="diagonal_x" />
      <Option type="QString" name="outline_color" value="102,102,102,255" />
      <Option type="QString" name="outline_width" value="0.15" />
     </Option>
    </layer>
   </symbol>
  </symbols>
 </renderer-v2>
</qgis>','',1,'','',NULL,NULL);
INSERT INTO "layer_styles" VALUES(4,'','','boundary','geom','boundary','<?xml version=''1.0'' encoding=''UTF-8''?>
<qgis version="3.22.0" styleCategories="Symbology|Labeling" labelsEnabled="0">
 <renderer-v2 type="singleSymbol">
  <symbols>
   <symbol name="0" type="fill" alpha="1" clip_to_extent="1">
    <layer enabled="1" class="SimpleLine">
     <Option type="Map">
      <Option type="QString" name="line_color" value="34,34,34,255" />
      <Option type="QString" name="line_width" value="0.4" />
      <Option type="QString" name="line_style" value="dash dot" />
      <Option type="QString" name="capstyle" value="round" />
      <Option type="QString" name="joinstyle" value="round" />
     </Option>
    </layer>
   </symbol>
  </symbols>
 </renderer-v2>
</qgis>','',1,'','',NULL,NULL);
INSERT INTO "layer_styles" VALUES(5,'','','canals','geom','canals','<?xml version=''1.0'' encoding=''UTF-8''?>
<qgis version="3.22.0" styleCategories="Symbology|Labeling" labelsEnabled="1">
 <renderer-v2 type="singleSymbol">
  <symbols>
   <symbol name="0" type="line" alpha="1" clip_to_extent="1">
    <layer enabled="1" class="SimpleLine">
     <Option type="Map">
      <Option type="QString" name="line_color" value="79,184,232,255" />
      <Option type="QString" name="line_width" value="1.0" />
      <Option type="QString" name="line_style" value="solid" />
      <Option type="QString" name="capstyle" value="round" />
      <Option type="QString" name="joinstyle" value="round" />
     </Option>
    </layer>
   </symbol>
  </symbols>
 </renderer-v2>
 <labeling type="simple">
  <settings>
   <text-style fieldName="&quot;name&quot;" isExpression="1" allowHtml="0" fontFamily="Arial" fontWeight="50" fontSize="8" fontSizeUnit="Point" textColor="31,111,150,255" textOpacity="1" multilineHeight="1">
    <text-buffer bufferDraw="1" bufferSize="0.7" bufferSizeUnits="MM" bufferColor="255,255,255,255" />
   </text-style>
   <text-format multilineAlign="1" />
   <placement placement="2" placementFlags="6" dist="0.8" distUnits="MM" priority="4" polygonPlacementFlags="2" />
   <rendering drawLabels="1" obstacle="0" minFeatureSize="0" scaleVisibility="0" scaleMin="0" scaleMax="0" />
  </settings>
 </labeling>
</qgis>','',1,'','',NULL,NULL);
INSERT INTO "layer_styles" VALUES(6,'','','existing_mains','geom','existing_mains','<?xml version=''1.0'' encoding=''UTF-8''?>
<qgis version="3.22.0" styleCategories="Symbology|Labeling" labelsEnabled="1">
 <renderer-v2 type="singleSymbol">
  <symbols>
   <symbol name="0" type="line" alpha="1" clip_to_extent="1">
    <layer enabled="1" class="SimpleLine">
     <Option type="Map">
      <Option type="QString" name="line_color" value="85,85,85,255" />
      <Option type="QString" name="line_width" value="0.7" />
      <Option type="QString" name="line_style" value="dash" />
      <Option type="QString" name="capstyle" value="round" />
      <Option type="QString" name="joinstyle" value="round" />
     </Option>
    </layer>
   </symbol>
  </symbols>
 </renderer-v2>
 <labeling type="simple">
  <settings>
   <text-style fieldName="&quot;name&quot;" isExpression="1" allowHtml="0" fontFamily="Arial" fontWeight="50" fontSize="8" fontSizeUnit="Point" textColor="85,85,85,255" textOpacity="1" multilineHeight="1">
    <text-buffer bufferDraw="1" bufferSize="0.7" bufferSizeUnits="MM" bufferColor="255,255,255,255" />
   </text-style>
   <text-format multilineAlign="1" />
   <placement placement="2" placementFlags="6" dist="0.8" distUnits="MM" priority="4" polygonPlacementFlags="2" />
   <rendering drawLabels="1" obstacle="0" minFeatureSize="0" scaleVisibility="0" scaleMin="0" scaleMax="0" />
  </settings>
 </labeling>
</qgis>','',1,'','',NULL,NULL);
INSERT INTO "layer_styles" VALUES(7,'','','outlets','geom','outlets','<?xml version=''1.0'' encoding=''UTF-8''?>
<qgis version="3.22.0" styleCategories="Symbology|Labeling" labelsEnabled="1">
 <renderer-v2 type="singleSymbol">
  <symbols>
   <symbol name="0" type="marker" alpha="1" clip_to_extent="1">
    <layer enabled="1" class="SimpleMarker">
     <Option type="Map">
      <Option type="QString" name="name" value="circle" />
      <Option type="QString" name="color" value="0,165,181,255" />
      <Option type="QString" name="size" value="3.6" />
      <Option type="QString" name="outline_color" value="255,255,255,255" />
      <Option type="QString" name="outline_width" value="0.2" />
     </Option>
    </layer>
   </symbol>
  </symbols>
 </renderer-v2>
 <labeling type="simple">
  <settings>
   <text-style fieldName="concat(&quot;id&quot;, ''\nlowest invert '' || round(z($geometry) * 1.000002000004, 2) || '' ft'')" isExpression="1" allowHtml="0" fontFamily="Arial" fontWeight="50" fontSize="9" fontSizeUnit="Point" textColor="0,84,92,255" textOpacity="1" multilineHeight="1">
    <text-buffer bufferDraw="1" bufferSize="0.7" bufferSizeUnits="MM" bufferColor="255,255,255,255" />
   </text-style>
   <text-format multilineAlign="1" />
   <placement placement="0" placementFlags="0" dist="2.2" distUnits="MM" priority="9" polygonPlacementFlags="2" />
   <rendering drawLabels="1" obstacle="0" minFeatureSize="0" scaleVisibility="0" scaleMin="0" scaleMax="0" />
  </settings>
 </labeling>
</qgis>','',1,'','',NULL,NULL);
INSERT INTO "layer_styles" VALUES(8,'','','problems','geom','problems','<?xml version=''1.0'' encoding=''UTF-8''?>
<qgis version="3.22.0" styleCategories="Symbology|Labeling" labelsEnabled="1">
 <renderer-v2 type="singleSymbol">
  <symbols>
   <symbol name="0" type="marker" alpha="1" clip_to_extent="1">
    <layer enabled="1" class="SimpleMarker">
     <Option type="Map">
      <Option type="QString" name="name" value="triangle" />
      <Option type="QString" name="color" value="224,0,0,255" />
      <Option type="QString" name="size" value="4.2" />
      <Option type="QString" name="outline_color" value="255,255,255,255" />
      <Option type="QString" name="outline_width" value="0.2" />
     </Option>
    </layer>
   </symbol>
  </symbols>
 </renderer-v2>
 <labeling type="simple">
  <settings>
   <text-style fieldName="wordwrap(concat(&quot;pipe&quot; || '': '', &quot;reason&quot;), 36)" isExpression="1" allowHtml="0" fontFamily="Arial" fontWeight="50" fontSize="8" fontSizeUnit="Point" textColor="224,0,0,255" textOpacity="1" multilineHeight="1">
    <text-buffer bufferDraw="1" bufferSize="0.7" bufferSizeUnits="MM" bufferColor="255,255,255,255" />
   </text-style>
   <text-format multilineAlign="1" />
   <placement placement="0" placementFlags="0" dist="2.2" distUnits="MM" priority="10" polygonPlacementFlags="2" />
   <rendering drawLabels="1" obstacle="0" minFeatureSize="0" scaleVisibility="0" scaleMin="0" scaleMax="0" />
  </settings>
 </labeling>
</qgis>','',1,'','',NULL,NULL);
INSERT INTO "layer_styles" VALUES(9,'','','laterals','geom','laterals','<?xml version=''1.0'' encoding=''UTF-8''?>
<qgis version="3.22.0" styleCategories="Symbology|Labeling" labelsEnabled="1">
 <renderer-v2 type="RuleRenderer">
  <rules key="rules">
   <rule key="rule0" symbol="0" label="Lateral, 100 mm" filter="abs(&quot;diameter_mm&quot; - 100.000000) &lt; 0.01" />
   <rule key="rule1" symbol="1" label="Not sized yet" filter="ELSE" />
  </rules>
  <symbols>
   <symbol name="0" type="line" alpha="1" clip_to_extent="1">
    <layer enabled="1" class="SimpleLine">
     <Option type="Map">
      <Option type="QString" name="line_color" value="27,100,176,255" />
      <Option type="QString" name="line_width" value="0.22" />
      <Option type="QString" name="line_style" value="solid" />
      <Option type="QString" name="capstyle" value="round" />
      <Option type="QString" name="joinstyle" value="round" />
     </Option>
    </layer>
   </symbol>
   <symbol name="1" type="line" alpha="1" clip_to_extent="1">
    <layer enabled="1" class="SimpleLine">
     <Option type="Map">
      <Option type="QString" name="line_color" value="119,119,119,255" />
      <Option type="QString" name="line_width" value="0.22" />
      <Option type="QString" name="line_style" value="solid" />
      <Option type="QString" name="capstyle" value="round" />
      <Option type="QString" name="joinstyle" value="round" />
     </Option>
    </layer>
   </symbol>
  </symbols>
 </renderer-v2>
 <labeling type="simple">
  <settings>
   <text-style fieldName="&quot;id&quot;" isExpression="1" allowHtml="0" fontFamily="Arial" fontWeight="50" fontSize="7" fontSizeUnit="Point" textColor="27,100,176,255" textOpacity="1" multilineHeight="1">
    <text-buffer bufferDraw="1" bufferSize="0.7" bufferSizeUnits="MM" bufferColor="255,255,255,255" />
   </text-style>
   <text-format multilineAlign="1" />
   <placement placement="2" placementFlags="6" dist="0.8" distUnits="MM" priority="5" polygonPlacementFlags="2" />
   <rendering drawLabels="1" obstacle="0" minFeatureSize="0" scaleVisibility="1" scaleMin="0" scaleMax="2500" />
  </settings>
 </labeling>
</qgis>','',1,'','',NULL,NULL);
INSERT INTO "layer_styles" VALUES(10,'','','mains','geom','mains','<?xml version=''1.0'' encoding=''UTF-8''?>
<qgis version="3.22.0" styleCategories="Symbology|Labeling" labelsEnabled="1">
 <renderer-v2 type="RuleRenderer">
  <rules key="rules">
   <rule key="rule0" symbol="0" label="Main, 150 mm" filter="abs(&quot;diameter_mm&quot; - 150.000000) &lt; 0.01" />
   <rule key="rule1" symbol="1" label="Main, 200 mm" filter="abs(&quot;diameter_mm&quot; - 200.000000) &lt; 0.01" />
   <rule key="rule2" symbol="2" label="Not sized yet" filter="ELSE" />
  </rules>
  <symbols>
   <symbol name="0" type="line" alpha="1" clip_to_extent="1">
    <layer enabled="1" class="SimpleLine">
     <Option type="Map">
      <Option type="QString" name="line_color" value="22,121,74,255" />
      <Option type="QString" name="line_width" value="0.6" />
      <Option type="QString" name="line_style" value="solid" />
      <Option type="QString" name="capstyle" value="round" />
      <Option type="QString" name="joinstyle" value="round" />
     </Option>
    </layer>
    <layer enabled="1" class="MarkerLine">
     <Option type="Map">
      <Option type="QString" name="placement" value="interval" />
      <Option type="QString" name="placements" value="Interval" />
      <Option type="QString" name="interval" value="22" />
      <Option type="QString" name="offset_along_line" value="7" />
      <Option type="QString" name="rotate" value="1" />
     </Option>
     <symbol name="@0@1" type="marker" alpha="1" clip_to_extent="1">
      <layer enabled="1" class="SimpleMarker">
       <Option type="Map">
        <Option type="QString" name="name" value="filled_arrowhead" />
        <Option type="QString" name="color" value="22,121,74,255" />
        <Option type="QString" name="size" value="3.5" />
        <Option type="QString" name="outline_color" value="22,121,74,255" />
        <Option type="QString" name="outline_width" value="0.2" />
       </Option>
      </layer>
     </symbol>
    </layer>
   </symbol>
   <symbol name="1" type="line" alpha="1" clip_to_extent="1">
    <layer enabled="1" class="SimpleLine">
     <Option type="Map">
      <Option type="QString" name="line_color" value="176,80,15,255" />
      <Option type="QString" name="line_width" value="0.75" />
      <Option type="QString" name="line_style" value="solid" />
      <Option type="QString" name="capstyle" value="round" />
      <Option type="QString" name="joinstyle" value="round" />
     </Option>
    </layer>
    <layer enabled="1" class="MarkerLine">
     <Option type="Map">
      <Option type="QString" name="placement" value="interval" />
      <Option type="QString" name="placements" value="Interval" />
      <Option type="QString" name="interval" value="22" />
      <Option type="QString" name="offset_along_line" value="7" />
      <Option type="QString" name="rotate" value="1" />
     </Option>
     <symbol name="@1@1" type="marker" alpha="1" clip_to_extent="1">
      <layer enabled="1" class="SimpleMarker">
       <Option type="Map">
        <Option type="QString" name="name" value="filled_arrowhead" />
        <Option type="QString" name="color" value="176,80,15,255" />
        <Option type="QString" name="size" value="3.73" />
        <Option type="QString" name="outline_color" value="176,80,15,255" />
        <Option type="QString" name="outline_width" value="0.2" />
       </Option>
      </layer>
     </symbol>
    </layer>
   </symbol>
   <symbol name="2" type="line" alpha="1" clip_to_extent="1">
    <layer enabled="1" class="SimpleLine">
     <Option type="Map">
      <Option type="QString" name="line_color" value="119,119,119,255" />
      <Option type="QString" name="line_width" value="0.6" />
      <Option type="QString" name="line_style" value="solid" />
      <Option type="QString" name="capstyle" value="round" />
      <Option type="QString" name="joinstyle" value="round" />
     </Option>
    </layer>
    <layer enabled="1" class="MarkerLine">
     <Option type="Map">
      <Option type="QString" name="placement" value="interval" />
      <Option type="QString" name="placements" value="Interval" />
      <Option type="QString" name="interval" value="22" />
      <Option type="QString" name="offset_along_line" value="7" />
      <Option type="QString" name="rotate" value="1" />
     </Option>
     <symbol name="@2@1" type="marker" alpha="1" clip_to_extent="1">
      <layer enabled="1" class="SimpleMarker">
       <Option type="Map">
        <Option type="QString" name="name" value="filled_arrowhead" />
        <Option type="QString" name="color" value="119,119,119,255" />
        <Option type="QString" name="size" value="3.5" />
        <Option type="QString" name="outline_color" value="119,119,119,255" />
        <Option type="QString" name="outline_width" value="0.2" />
       </Option>
      </layer>
     </symbol>
    </layer>
   </symbol>
  </symbols>
 </renderer-v2>
 <labeling type="simple">
  <settings>
   <text-style fieldName="concat(&quot;id&quot;, ''  '' || &quot;size&quot;)" isExpression="1" allowHtml="0" fontFamily="Arial" fontWeight="50" fontSize="8" fontSizeUnit="Point" textColor="17,17,17,255" textOpacity="1" multilineHeight="1">
    <text-buffer bufferDraw="1" bufferSize="0.7" bufferSizeUnits="MM" bufferColor="255,255,255,255" />
   </text-style>
   <text-format multilineAlign="1" />
   <placement placement="2" placementFlags="6" dist="0.8" distUnits="MM" priority="8" polygonPlacementFlags="2" />
   <rendering drawLabels="1" obstacle="0" minFeatureSize="0" scaleVisibility="0" scaleMin="0" scaleMax="0" />
  </settings>
 </labeling>
</qgis>','',1,'','',NULL,NULL);
INSERT INTO "layer_styles" VALUES(11,'','','interceptors','geom','interceptors','<?xml version=''1.0'' encoding=''UTF-8''?>
<qgis version="3.22.0" styleCategories="Symbology|Labeling" labelsEnabled="1">
 <renderer-v2 type="RuleRenderer">
  <rules key="rules">
   <rule key="rule0" symbol="0" label="Interceptor, 100 mm" filter="abs(&quot;diameter_mm&quot; - 100.000000) &lt; 0.01" />
   <rule key="rule1" symbol="1" label="Not sized yet" filter="ELSE" />
  </rules>
  <symbols>
   <symbol name="0" type="line" alpha="1" clip_to_extent="1">
    <layer enabled="1" class="SimpleLine">
     <Option type="Map">
      <Option type="QString" name="line_color" value="142,42,160,255" />
      <Option type="QString" name="line_width" value="0.6" />
      <Option type="QString" name="line_style" value="solid" />
      <Option type="QString" name="capstyle" value="round" />
      <Option type="QString" name="joinstyle" value="round" />
     </Option>
    </layer>
    <layer enabled="1" class="MarkerLine">
     <Option type="Map">
      <Option type="QString" name="placement" value="interval" />
      <Option type="QString" name="placements" value="Interval" />
      <Option type="QString" name="interval" value="22" />
      <Option type="QString" name="offset_along_line" value="7" />
      <Option type="QString" name="rotate" value="1" />
     </Option>
     <symbol name="@0@1" type="marker" alpha="1" clip_to_extent="1">
      <layer enabled="1" class="SimpleMarker">
       <Option type="Map">
        <Option type="QString" name="name" value="filled_arrowhead" />
        <Option type="QString" name="color" value="142,42,160,255" />
        <Option type="QString" name="size" value="3.5" />
        <Option type="QString" name="outline_color" value="142,42,160,255" />
        <Option type="QString" name="outline_width" value="0.2" />
       </Option>
      </layer>
     </symbol>
    </layer>
   </symbol>
   <symbol name="1" type="line" alpha="1" clip_to_extent="1">
    <layer enabled="1" class="SimpleLine">
     <Option type="Map">
      <Option type="QString" name="line_color" value="119,119,119,255" />
      <Option type="QString" name="line_width" value="0.6" />
      <Option type="QString" name="line_style" value="solid" />
      <Option type="QString" name="capstyle" value="round" />
      <Option type="QString" name="joinstyle" value="round" />
     </Option>
    </layer>
    <layer enabled="1" class="MarkerLine">
     <Option type="Map">
      <Option type="QString" name="placement" value="interval" />
      <Option type="QString" name="placements" value="Interval" />
      <Option type="QString" name="interval" value="22" />
      <Option type="QString" name="offset_along_line" value="7" />
      <Option type="QString" name="rotate" value="1" />
     </Option>
     <symbol name="@1@1" type="marker" alpha="1" clip_to_extent="1">
      <layer enabled="1" class="SimpleMarker">
       <Option type="Map">
        <Option type="QString" name="name" value="filled_arrowhead" />
        <Option type="QString" name="color" value="119,119,119,255" />
        <Option type="QString" name="size" value="3.5" />
        <Option type="QString" name="outline_color" value="119,119,119,255" />
        <Option type="QString" name="outline_width" value="0.2" />
       </Option>
      </layer>
     </symbol>
    </layer>
   </symbol>
  </symbols>
 </renderer-v2>
 <labeling type="simple">
  <settings>
   <text-style fieldName="concat(&quot;id&quot;, ''  '' || &quot;size&quot;)" isExpression="1" allowHtml="0" fontFamily="Arial" fontWeight="50" fontSize="8" fontSizeUnit="Point" textColor="142,42,160,255" textOpacity="1" multilineHeight="1">
    <text-buffer bufferDraw="1" bufferSize="0.7" bufferSizeUnits="MM" bufferColor="255,255,255,255" />
   </text-style>
   <text-format multilineAlign="1" />
   <placement placement="2" placementFlags="6" dist="0.8" distUnits="MM" priority="8" polygonPlacementFlags="2" />
   <rendering drawLabels="1" obstacle="0" minFeatureSize="0" scaleVisibility="0" scaleMin="0" scaleMax="0" />
  </settings>
 </labeling>
</qgis>','',1,'','',NULL,NULL);
CREATE TABLE "mains" ( "fid" INTEGER PRIMARY KEY AUTOINCREMENT NOT NULL, "geom" LINESTRING, "id" TEXT, "drains_to" TEXT, "size" TEXT, "material" TEXT, "diameter_mm" REAL, "manning_n" REAL, "length_m" REAL, "flow_lps" REAL, "min_grade_pct" REAL, "min_depth_m" REAL, "max_depth_m" REAL, "aim_depth_m" REAL, "intercepted_lps" REAL, "reason" TEXT, "note" TEXT);
INSERT INTO "mains" VALUES(1,X'47500005980B000077777767278746417777776727874641FFFFFFFFFA883C41888888A8E0893C418716D9CE37357440D169039DF659744001EA030000020000007777776727874641888888A8E0893C41D169039DF65974407777776727874641FFFFFFFFFA883C418716D9CE37357440','M1','Pôle d''Ouest','200 mm','corrugated',200.0,0.015,70.0,0.7,1.0000000000000039968e+00,1.5,1.5,NULL,0.0,'','');
INSERT INTO "mains" VALUES(2,X'47500005980B000077777767278746417777776727874641888888A8E0893C41FFFFFF1FE78A3C41D169039DF659744092ED7C3FF583744001EA030000020000007777776727874641FFFFFF1FE78A3C4192ED7C3FF58374407777776727874641888888A8E0893C41D169039DF6597440','<b>&','M1','150 mm','corrugated',150.0,0.015,80.0,0.8,9.99999999999996336264e-01,1.5,1.5,NULL,0.0,'','<b>&');
CREATE TABLE "outlets" ( "fid" INTEGER PRIMARY KEY AUTOINCREMENT NOT NULL, "geom" POINT, "id" TEXT, "flow_lps" REAL, "ground_m" REAL, "depth_m" REAL, "proposed" BOOLEAN, "max_diameter_mm" REAL, "note" TEXT);
INSERT INTO "outlets" VALUES(1,X'47500001980B000001E90300007777776727874641FFFFFFFFFA883C410FE689FAF72F7440','Pôle d''Ouest',3.2,100.05,1.59999999999999431565e+00,0,NULL,'Into the road ditch');
CREATE TABLE pipe_catalogue (fid INTEGER PRIMARY KEY AUTOINCREMENT NOT NULL, "name" TEXT, "material" TEXT, "inside_mm" REAL, "manning_n" REAL);
INSERT INTO "pipe_catalogue" VALUES(1,'100 mm','corrugated',100.0,0.015);
INSERT INTO "pipe_catalogue" VALUES(2,'150 mm','corrugated',150.0,0.015);
INSERT INTO "pipe_catalogue" VALUES(3,'200 mm','corrugated',200.0,0.015);
CREATE TABLE price_list (fid INTEGER PRIMARY KEY AUTOINCREMENT NOT NULL, "item" TEXT, "price" REAL, "inside_mm" REAL, "below_m" REAL);
INSERT INTO "price_list" VALUES(1,'pipe',3.0,100.0,NULL);
INSERT INTO "price_list" VALUES(2,'pipe',6.0,150.0,NULL);
INSERT INTO "price_list" VALUES(3,'pipe',10.0,200.0,NULL);
INSERT INTO "price_list" VALUES(4,'junction',20.0,NULL,NULL);
INSERT INTO "price_list" VALUES(5,'outlet',400.0,NULL,NULL);
CREATE TABLE "problems" ( "fid" INTEGER PRIMARY KEY AUTOINCREMENT NOT NULL, "geom" POINT, "pipe" TEXT, "rule" TEXT, "reason" TEXT);
INSERT INTO "problems" VALUES(1,X'47500001980B000001010000007777776FA2874641BBBBBB3B7E893C41','L2','cover','Only 0.45 m of cover');
CREATE TABLE "soil_units" ( "fid" INTEGER PRIMARY KEY AUTOINCREMENT NOT NULL, "geom" MULTIPOLYGON, "K" REAL, "unit_name" TEXT, "k_m_day" REAL, "barrier_depth_m" REAL, "porosity" REAL, "drain_depth_m" REAL, "gets_laterals" BOOLEAN, "spacing_m" REAL, "method" TEXT, "governed_by" TEXT, "slope" REAL, "note" TEXT);
INSERT INTO "soil_units" VALUES(1,X'47500003980B0000FFFFFFFF16874641EEEEEEDE2D884641FFFFFFFFFA883C4121222282A58A3C4101060000000100000001030000000100000005000000EEEEEEDE2D884641FFFFFFFFFA883C41EEEEEEDE2D88464121222282A58A3C41FFFFFFFF1687464121222282A58A3C41FFFFFFFF16874641FFFFFFFFFA883C41EEEEEEDE2D884641FFFFFFFFFA883C41',0.5,'=1+1',0.5,3.0,0.05,1.2,1,20.0,'hooghoudt','steady',0.011,'');
INSERT INTO "soil_units" VALUES(2,X'47500003980B0000EEEEEEDE2D884641555555155F884641FFFFFFFFFA883C4121222282A58A3C4101060000000100000001030000000100000005000000555555155F884641FFFFFFFFFA883C41555555155F88464121222282A58A3C41EEEEEEDE2D88464121222282A58A3C41EEEEEEDE2D884641FFFFFFFFFA883C41555555155F884641FFFFFFFFFA883C41',0.02,'<b>&',0.02,2.0,0.03,1.2,0,3.5,'bouwer','drawdown',0.011,'Too tight for pipe drains: use surface or mole drainage.');
INSERT INTO "soil_units" VALUES(3,X'47500003980B0000FFFFFFFF16874641555555155F88464121222282A58A3C41EEEEEEEE078B3C4101060000000100000001030000000100000005000000555555155F88464121222282A58A3C41555555155F884641EEEEEEEE078B3C41FFFFFFFF16874641EEEEEEEE078B3C41FFFFFFFF1687464121222282A58A3C41555555155F88464121222282A58A3C41',2.0,'Pôle d''Ouest',2.0,4.0,NULL,1.2,1,42.0,'hooghoudt','steady',0.011,'');
CREATE TABLE "undrained" ( "fid" INTEGER PRIMARY KEY AUTOINCREMENT NOT NULL, "geom" MULTIPOLYGON, "reason" TEXT, "area_ha" REAL);
INSERT INTO "undrained" VALUES(1,X'47500003980B0000EEEEEEDE2D884641555555155F884641FFFFFFFFFA883C4121222282A58A3C4101060000000100000001030000000100000005000000555555155F884641FFFFFFFFFA883C41555555155F88464121222282A58A3C41EEEEEEDE2D88464121222282A58A3C41EEEEEEDE2D884641FFFFFFFFFA883C41555555155F884641FFFFFFFFFA883C41','<b>& is too tight for pipe drains',0.39);
CREATE TABLE warnings (fid INTEGER PRIMARY KEY AUTOINCREMENT NOT NULL, "warning" TEXT, "source" TEXT);
INSERT INTO "warnings" VALUES(1,'Coarse DEM.','site');
INSERT INTO "warnings" VALUES(2,'=1+1 is wet.','layout');
CREATE TRIGGER 'gpkg_tile_matrix_zoom_level_insert' BEFORE INSERT ON 'gpkg_tile_matrix' FOR EACH ROW BEGIN SELECT RAISE(ABORT, 'insert on table ''gpkg_tile_matrix'' violates constraint: zoom_level cannot be less than 0') WHERE (NEW.zoom_level < 0); END;
CREATE TRIGGER 'gpkg_tile_matrix_zoom_level_update' BEFORE UPDATE of zoom_level ON 'gpkg_tile_matrix' FOR EACH ROW BEGIN SELECT RAISE(ABORT, 'update on table ''gpkg_tile_matrix'' violates constraint: zoom_level cannot be less than 0') WHERE (NEW.zoom_level < 0); END;
CREATE TRIGGER 'gpkg_tile_matrix_matrix_width_insert' BEFORE INSERT ON 'gpkg_tile_matrix' FOR EACH ROW BEGIN SELECT RAISE(ABORT, 'insert on table ''gpkg_tile_matrix'' violates constraint: matrix_width cannot be less than 1') WHERE (NEW.matrix_width < 1); END;
CREATE TRIGGER 'gpkg_tile_matrix_matrix_width_update' BEFORE UPDATE OF matrix_width ON 'gpkg_tile_matrix' FOR EACH ROW BEGIN SELECT RAISE(ABORT, 'update on table ''gpkg_tile_matrix'' violates constraint: matrix_width cannot be less than 1') WHERE (NEW.matrix_width < 1); END;
CREATE TRIGGER 'gpkg_tile_matrix_matrix_height_insert' BEFORE INSERT ON 'gpkg_tile_matrix' FOR EACH ROW BEGIN SELECT RAISE(ABORT, 'insert on table ''gpkg_tile_matrix'' violates constraint: matrix_height cannot be less than 1') WHERE (NEW.matrix_height < 1); END;
CREATE TRIGGER 'gpkg_tile_matrix_matrix_height_update' BEFORE UPDATE OF matrix_height ON 'gpkg_tile_matrix' FOR EACH ROW BEGIN SELECT RAISE(ABORT, 'update on table ''gpkg_tile_matrix'' violates constraint: matrix_height cannot be less than 1') WHERE (NEW.matrix_height < 1); END;
CREATE TRIGGER 'gpkg_tile_matrix_pixel_x_size_insert' BEFORE INSERT ON 'gpkg_tile_matrix' FOR EACH ROW BEGIN SELECT RAISE(ABORT, 'insert on table ''gpkg_tile_matrix'' violates constraint: pixel_x_size must be greater than 0') WHERE NOT (NEW.pixel_x_size > 0); END;
CREATE TRIGGER 'gpkg_tile_matrix_pixel_x_size_update' BEFORE UPDATE OF pixel_x_size ON 'gpkg_tile_matrix' FOR EACH ROW BEGIN SELECT RAISE(ABORT, 'update on table ''gpkg_tile_matrix'' violates constraint: pixel_x_size must be greater than 0') WHERE NOT (NEW.pixel_x_size > 0); END;
CREATE TRIGGER 'gpkg_tile_matrix_pixel_y_size_insert' BEFORE INSERT ON 'gpkg_tile_matrix' FOR EACH ROW BEGIN SELECT RAISE(ABORT, 'insert on table ''gpkg_tile_matrix'' violates constraint: pixel_y_size must be greater than 0') WHERE NOT (NEW.pixel_y_size > 0); END;
CREATE TRIGGER 'gpkg_tile_matrix_pixel_y_size_update' BEFORE UPDATE OF pixel_y_size ON 'gpkg_tile_matrix' FOR EACH ROW BEGIN SELECT RAISE(ABORT, 'update on table ''gpkg_tile_matrix'' violates constraint: pixel_y_size must be greater than 0') WHERE NOT (NEW.pixel_y_size > 0); END;
CREATE TRIGGER "trigger_insert_feature_count_soil_units" AFTER INSERT ON "soil_units" BEGIN UPDATE gpkg_ogr_contents SET feature_count = feature_count + 1 WHERE lower(table_name) = lower('soil_units'); END;
CREATE TRIGGER "trigger_delete_feature_count_soil_units" AFTER DELETE ON "soil_units" BEGIN UPDATE gpkg_ogr_contents SET feature_count = feature_count - 1 WHERE lower(table_name) = lower('soil_units'); END;
CREATE TRIGGER "trigger_insert_feature_count_undrained" AFTER INSERT ON "undrained" BEGIN UPDATE gpkg_ogr_contents SET feature_count = feature_count + 1 WHERE lower(table_name) = lower('undrained'); END;
CREATE TRIGGER "trigger_delete_feature_count_undrained" AFTER DELETE ON "undrained" BEGIN UPDATE gpkg_ogr_contents SET feature_count = feature_count - 1 WHERE lower(table_name) = lower('undrained'); END;
CREATE TRIGGER "trigger_insert_feature_count_kept_out" AFTER INSERT ON "kept_out" BEGIN UPDATE gpkg_ogr_contents SET feature_count = feature_count + 1 WHERE lower(table_name) = lower('kept_out'); END;
CREATE TRIGGER "trigger_delete_feature_count_kept_out" AFTER DELETE ON "kept_out" BEGIN UPDATE gpkg_ogr_contents SET feature_count = feature_count - 1 WHERE lower(table_name) = lower('kept_out'); END;
CREATE TRIGGER "trigger_insert_feature_count_boundary" AFTER INSERT ON "boundary" BEGIN UPDATE gpkg_ogr_contents SET feature_count = feature_count + 1 WHERE lower(table_name) = lower('boundary'); END;
CREATE TRIGGER "trigger_delete_feature_count_boundary" AFTER DELETE ON "boundary" BEGIN UPDATE gpkg_ogr_contents SET feature_count = feature_count - 1 WHERE lower(table_name) = lower('boundary'); END;
CREATE TRIGGER "trigger_insert_feature_count_canals" AFTER INSERT ON "canals" BEGIN UPDATE gpkg_ogr_contents SET feature_count = feature_count + 1 WHERE lower(table_name) = lower('canals'); END;
CREATE TRIGGER "trigger_delete_feature_count_canals" AFTER DELETE ON "canals" BEGIN UPDATE gpkg_ogr_contents SET feature_count = feature_count - 1 WHERE lower(table_name) = lower('canals'); END;
CREATE TRIGGER "trigger_insert_feature_count_existing_mains" AFTER INSERT ON "existing_mains" BEGIN UPDATE gpkg_ogr_contents SET feature_count = feature_count + 1 WHERE lower(table_name) = lower('existing_mains'); END;
CREATE TRIGGER "trigger_delete_feature_count_existing_mains" AFTER DELETE ON "existing_mains" BEGIN UPDATE gpkg_ogr_contents SET feature_count = feature_count - 1 WHERE lower(table_name) = lower('existing_mains'); END;
CREATE TRIGGER "trigger_insert_feature_count_laterals" AFTER INSERT ON "laterals" BEGIN UPDATE gpkg_ogr_contents SET feature_count = feature_count + 1 WHERE lower(table_name) = lower('laterals'); END;
CREATE TRIGGER "trigger_delete_feature_count_laterals" AFTER DELETE ON "laterals" BEGIN UPDATE gpkg_ogr_contents SET feature_count = feature_count - 1 WHERE lower(table_name) = lower('laterals'); END;
CREATE TRIGGER "trigger_insert_feature_count_mains" AFTER INSERT ON "mains" BEGIN UPDATE gpkg_ogr_contents SET feature_count = feature_count + 1 WHERE lower(table_name) = lower('mains'); END;
CREATE TRIGGER "trigger_delete_feature_count_mains" AFTER DELETE ON "mains" BEGIN UPDATE gpkg_ogr_contents SET feature_count = feature_count - 1 WHERE lower(table_name) = lower('mains'); END;
CREATE TRIGGER "trigger_insert_feature_count_interceptors" AFTER INSERT ON "interceptors" BEGIN UPDATE gpkg_ogr_contents SET feature_count = feature_count + 1 WHERE lower(table_name) = lower('interceptors'); END;
CREATE TRIGGER "trigger_delete_feature_count_interceptors" AFTER DELETE ON "interceptors" BEGIN UPDATE gpkg_ogr_contents SET feature_count = feature_count - 1 WHERE lower(table_name) = lower('interceptors'); END;
CREATE TRIGGER "trigger_insert_feature_count_outlets" AFTER INSERT ON "outlets" BEGIN UPDATE gpkg_ogr_contents SET feature_count = feature_count + 1 WHERE lower(table_name) = lower('outlets'); END;
CREATE TRIGGER "trigger_delete_feature_count_outlets" AFTER DELETE ON "outlets" BEGIN UPDATE gpkg_ogr_contents SET feature_count = feature_count - 1 WHERE lower(table_name) = lower('outlets'); END;
CREATE TRIGGER "trigger_insert_feature_count_problems" AFTER INSERT ON "problems" BEGIN UPDATE gpkg_ogr_contents SET feature_count = feature_count + 1 WHERE lower(table_name) = lower('problems'); END;
CREATE TRIGGER "trigger_delete_feature_count_problems" AFTER DELETE ON "problems" BEGIN UPDATE gpkg_ogr_contents SET feature_count = feature_count - 1 WHERE lower(table_name) = lower('problems'); END;
DELETE FROM "sqlite_sequence";
INSERT INTO "sqlite_sequence" VALUES('soil_units',3);
INSERT INTO "sqlite_sequence" VALUES('undrained',1);
INSERT INTO "sqlite_sequence" VALUES('kept_out',1);
INSERT INTO "sqlite_sequence" VALUES('boundary',1);
INSERT INTO "sqlite_sequence" VALUES('laterals',2);
INSERT INTO "sqlite_sequence" VALUES('mains',2);
INSERT INTO "sqlite_sequence" VALUES('interceptors',1);
INSERT INTO "sqlite_sequence" VALUES('outlets',1);
INSERT INTO "sqlite_sequence" VALUES('problems',1);
INSERT INTO "sqlite_sequence" VALUES('alternatives',2);
INSERT INTO "sqlite_sequence" VALUES('warnings',2);
INSERT INTO "sqlite_sequence" VALUES('pipe_catalogue',3);
INSERT INTO "sqlite_sequence" VALUES('price_list',5);
INSERT INTO "sqlite_sequence" VALUES('fielddrain_design',7);
INSERT INTO "sqlite_sequence" VALUES('fielddrain_graded',6);
INSERT INTO "sqlite_sequence" VALUES('fielddrain_terrain',1);
INSERT INTO "sqlite_sequence" VALUES('layer_styles',11);
COMMIT;
